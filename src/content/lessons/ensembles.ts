import type { BuiltInLesson } from "./lesson.ts";

const NEEDLE = "target=gaussian&target.condition=2500&walkers=64&warmup=500";

export const ensembles: BuiltInLesson = {
  id: "ensembles",
  title: "Why ensembles?",
  about: "A crowd of walkers knows the shape of the target.",
  parts: [
    {
      link: `${NEEDLE}&sampler=random-walk&steps=2000&view.speed=100`,
      question:
        "This ellipse is fifty times longer than it is wide. A random walk tunes its step as well as it can. How soon does a walker travel its length?",
      choices: ["In a few steps", "In hundreds of steps or more"],
      answer: 1,
      explanation:
        "One step size must serve every direction, so the width sets it, and the length is covered by slow diffusion. See how the traces wander.",
    },
    {
      link: `${NEEDLE}&sampler=stretch&init=exact&view.mode=step`,
      question:
        "The stretch move slides a walker along the line through another one. Which way will most proposals point?",
      choices: ["Along the ellipse", "Every way equally"],
      answer: 0,
      explanation:
        "Both walkers lie in the ellipse, so the line through them does too. The ensemble has measured the target's shape without being told to.",
    },
    {
      link: `${NEEDLE}&sampler=stretch&sampler2=random-walk&steps=4000`,
      question:
        "Each sampler spends one evaluation on a move. Which gets more effective samples from the same number?",
      choices: ["The stretch move, many times more", "They are about level", "The random walk"],
      answer: 0,
      explanation: "Compare ESS per evaluation in the table. The gap grows with the ellipse's length.",
    },
  ],
};
