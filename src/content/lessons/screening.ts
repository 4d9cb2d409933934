import type { BuiltInLesson } from "./lesson.ts";

const AQUIFER = "target=darcy-gmsfem&target.noise=0.04&walkers=16&ensembles=2&warmup=300";
const SCREENED = "sampler=two-stage&sampler.correction=none&sampler.step=0.6";
const PLAIN = "sampler2=pcn&sampler2.beta=0.6";

export const screening: BuiltInLesson = {
  id: "screening",
  title: "A wrong model, used rightly",
  about: "A cheap model may refuse proposals, so long as it never has the last word.",
  parts: [
    {
      link: `${AQUIFER}&${SCREENED}&steps=1500`,
      question:
        "A model with 9 unknowns looks at each proposal first. Only those that it passes reach the true one, which has 529. How many fine solves does that save?",
      choices: ["A few", "Most of them"],
      answer: 1,
      explanation:
        "Most proposals are bad, and it takes no great model to see that. The second test asks only whether the two models agree about the change, and they nearly do.",
    },
    {
      link: `${AQUIFER}&target.distort=0.6&${SCREENED}&${PLAIN}&steps=1500`,
      question:
        "Now the cheap model is spoilt: it sees every feature at 40% of its strength. The second lane uses no cheap model at all. Will the two clouds end in the same place?",
      choices: ["Yes", "No: the first is dragged off"],
      answer: 0,
      explanation:
        "The second test divides by exactly what the first multiplied by, so the cheap model cancels from the answer. It only decides which questions the true model is asked.",
    },
    {
      link: `${AQUIFER}&target.distort=1.5&${SCREENED}&${PLAIN}&steps=1500`,
      question: "This cheap model has the sign of every feature wrong. What does that cost?",
      choices: ["Nothing, again", "Time: few moves get past both tests"],
      answer: 1,
      explanation:
        "What one model likes the other refuses. The chain is still exact, but it needs about three times the steps, and the verdict says that it has not had them. Screening never improves mixing.",
    },
  ],
};
