import type { BuiltInLesson } from "./lesson.ts";

export const FAR_MODES = "target=mixture&target.modes=2&target.separation=20&walkers=64";

export const modes: BuiltInLesson = {
  id: "modes",
  title: "Multiple modes",
  about: "Finding each peak is not the same as weighing it.",
  parts: [
    {
      link: `${FAR_MODES}&sampler=mala&steps=2000&view.speed=100`,
      question:
        "One mode has twice the mass of the other, and the walkers start evenly between them. What share ends in the heavier one?",
      choices: ["Two thirds", "About half"],
      answer: 1,
      explanation:
        "Each walker rolls into the nearest mode and stays for ever, so the shares only record the start. Compare the histogram with the exact curve.",
    },
    {
      link: `${FAR_MODES}&sampler=de&sampler.gamma=1&steps=3000&view.speed=100`,
      question:
        "Differential evolution with γ = 1 steps by the whole gap between two other walkers. What share now?",
      choices: ["Two thirds", "About half"],
      answer: 0,
      explanation:
        "When the two partners are in different modes, their gap is just the jump that is needed, and the Metropolis test sets the weights right.",
    },
    {
      link: `${FAR_MODES}&sampler=de&sampler.gamma=1&steps=3000&start.x1=8.7&start.x2=5&spread=0.1&view.speed=100`,
      question: "The same sampler, but every walker starts in the lighter mode. Will it find the other?",
      choices: ["Yes, soon", "No"],
      answer: 1,
      explanation:
        "It can only copy gaps that the ensemble already spans. An ensemble move weighs the modes that it knows, and discovers none.",
    },
  ],
};
