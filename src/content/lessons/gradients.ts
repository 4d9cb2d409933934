import type { BuiltInLesson } from "./lesson.ts";

export const gradients: BuiltInLesson = {
  id: "gradients",
  title: "Gradients",
  about: "Rolling beats stumbling, until the step is too large.",
  parts: [
    {
      link: "target=ring&sampler=hmc&sampler.step=0.06&sampler.leapfrog=30&walkers=32&init=exact&warmup=0&view.mode=step",
      question:
        "Hamiltonian Monte Carlo flicks a walker in a random direction and lets it roll. On this ring, where does it go?",
      choices: ["Straight off the ring", "Round the ring"],
      answer: 1,
      explanation:
        "The gradient turns the path back whenever it climbs a wall. Energy is nearly conserved, so even a distant proposal is nearly always accepted.",
    },
    {
      link: "target=ring&sampler=hmc&sampler.step=0.25&sampler.leapfrog=8&walkers=32&init=exact&warmup=0&steps=500&view.speed=30",
      question: "The same length of path, in four times fewer and larger steps. What is the result?",
      choices: ["The same, but cheaper", "A little less is accepted", "The paths blow up"],
      answer: 2,
      explanation:
        "Leapfrog is stable only while the step is below about twice the narrowest width. Past that, errors grow with every step, and the verdict reports divergences.",
    },
    {
      link: "target=allen-cahn&target.dim=32&sampler=hamiltonian-walk&sampler.leapfrog=6&sampler2=hmc&sampler2.leapfrog=6&walkers=128&steps=400",
      question:
        "Both samplers take six tuned leapfrog steps along this stiff random path. One borrows its geometry from the ensemble. Does it matter?",
      choices: ["Hardly", "Yes, by a factor of ten or more"],
      answer: 1,
      explanation:
        "The stiffest direction limits plain HMC's step. In the ensemble's coordinates all directions are about equally stiff.",
    },
  ],
};
