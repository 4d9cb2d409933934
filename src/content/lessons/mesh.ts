import type { BuiltInLesson } from "./lesson.ts";

const AQUIFER = "target=groundwater&target.noise=0.05&init=prior&walkers=4&warmup=200&steps=300";
const LANES = "sampler=pcn&sampler.beta=0.15&sampler2=random-walk&sampler2.step=0.15";

export const mesh: BuiltInLesson = {
  id: "mesh",
  title: "Mesh independence",
  about: "The unknown is a function, and a good sampler does not care how finely it is drawn.",
  parts: [
    {
      link: `${AQUIFER}&target.mesh=12&target.modes=4&${LANES}`,
      question:
        "This aquifer is described by 16 modes. The random walk adds a small step to each. pCN adds the same step, but first shrinks every mode by 1%. Does that matter?",
      choices: ["Hardly", "Yes, by a factor of ten or more"],
      answer: 0,
      explanation:
        "With few modes, nearly every rejection is the data's doing. Note both acceptance rates for the next part.",
    },
    {
      link: `${AQUIFER}&target.mesh=12&target.modes=32&${LANES}`,
      question:
        "Now there are 1,024 modes. The new ones are too fine for any sensor to notice. Whose acceptance falls?",
      choices: ["Nobody's", "The random walk's", "Both"],
      answer: 1,
      explanation:
        "The random walk must get every mode's step past the prior, and a thousand small losses add up. pCN's shrinking makes its step keep the prior exactly, so only the data can object.",
    },
    {
      link: `${AQUIFER}&target.mesh=24&target.modes=32&sampler=pcn&sampler.beta=0.15`,
      question: "The solver's mesh now has four times as many cells. Must pCN shorten its step?",
      choices: ["Yes", "No"],
      answer: 1,
      explanation:
        "Each solve costs more, but the same share is accepted. The sampler is defined on the function itself, and every mesh only approximates that one chain.",
    },
  ],
};
