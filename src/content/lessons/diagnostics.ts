import type { BuiltInLesson } from "./lesson.ts";
import { FAR_MODES } from "./modes.ts";

export const diagnostics: BuiltInLesson = {
  id: "diagnostics",
  title: "When diagnostics lie",
  about: "A good-looking number can come from a bad run.",
  parts: [
    {
      link: "target=gaussian&target.condition=1&sampler=random-walk&sampler.step=0.01&walkers=16&warmup=0&steps=1000&init=ball&view.speed=100",
      question: "This random walk will have about 99% of its proposals accepted. Is that good news?",
      choices: ["Yes", "No"],
      answer: 1,
      explanation:
        "Tiny steps are always accepted and go nowhere. Acceptance measures caution, and τ measures progress.",
    },
    {
      link: `${FAR_MODES}&sampler=stretch&steps=5000&start.x1=8.7&start.x2=5&spread=0.1`,
      question: "Four independent ensembles all start in the same one of two modes. What will R-hat say?",
      choices: ["Far above 1", "1.00: all is well"],
      answer: 1,
      explanation:
        "They agree perfectly, and are all wrong. Only the exact answer exposes it here, and a real problem has none. Start ensembles far apart.",
    },
    {
      link: "target=rosenbrock&target.b=100&target.scale=20&sampler=stretch&walkers=1024&warmup=0&steps=200&view.speed=30",
      question: "Four thousand walkers take 200 steps each: 800,000 draws. Is that enough for this banana?",
      choices: ["Plenty", "No"],
      answer: 1,
      explanation:
        "Every walker still remembers the start, and more walkers only give the wrong answer more precisely. A run must be long, as well as wide.",
    },
  ],
};
