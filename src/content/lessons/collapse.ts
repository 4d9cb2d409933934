import type { BuiltInLesson } from "./lesson.ts";

const FLUID = "target=stochastic-ns&target.modes=4";

export const collapse: BuiltInLesson = {
  id: "collapse",
  title: "Weight collapse",
  about: "Better data can make a particle filter worse.",
  parts: [
    {
      link: `${FLUID}&target.grid=3&target.noise=1.5&sampler=pf-bootstrap&steps=20`,
      question:
        "A hundred particles drift with a stirred fluid, and are weighed by nine noisy sensors. How many of them will share the weight?",
      choices: ["Most of them", "One or two"],
      answer: 0,
      explanation:
        "These data can hardly tell one particle from another. The ESS stays high, and so does the error, honestly: see the spread.",
    },
    {
      link: `${FLUID}&sampler=pf-bootstrap&walkers=1000&steps=5`,
      question: "Now there are 256 sharp sensors, and ten times the particles. How many share the weight?",
      choices: ["Hundreds", "A handful at most"],
      answer: 1,
      explanation:
        "Every direction that the data pin multiplies the spread of the weights. The least wrong particle takes nearly all, so the spread vanishes while the error stays. More particles barely help.",
    },
    {
      link: `${FLUID}&sampler=pf-guided-tempered&sampler2=pf-bootstrap&steps=3`,
      question:
        "The first filter nudges its particles towards the data, and takes those in by stages, moving the particles between. How will its error compare?",
      choices: ["About the same", "Less than half"],
      answer: 1,
      explanation:
        "Each stage takes in only as much as leaves half the particles in play, and the moves part the copies. Compare the pictures with the truth.",
    },
  ],
};
