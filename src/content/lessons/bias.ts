import type { BuiltInLesson } from "./lesson.ts";

const LINE = "target=gaussian&target.dim=1&target.condition=1&init=exact&warmup=100";

export const bias: BuiltInLesson = {
  id: "bias",
  title: "Bias",
  about: "The same proposal, with and without its correction.",
  parts: [
    {
      link: `${LINE}&sampler=mala&sampler.step=0.8&sampler2=ula&sampler2.step=0.8&walkers=128&steps=1000&view.speed=100`,
      question:
        "Both samplers make the same Langevin proposal on a standard normal. One tests it, and one always takes it. How will the second one's histogram look?",
      choices: ["Just as good", "Too wide", "Too narrow"],
      answer: 1,
      explanation:
        "Its variance, shown above its cloud, is $1/(1 - h/2)$, here 1.67, and no length of run mends that. The Metropolis test refuses one move in six, and that is enough to make the first exact.",
    },
    {
      link: `${LINE}&sampler=mala&sampler.step=0.8&sampler2=ula&sampler2.step=0.05&walkers=128&steps=3000&view.speed=100`,
      question: "A step sixteen times shorter cuts that bias to under 3%. What does it cost?",
      choices: ["Nothing: every move is taken", "The walkers forget far more slowly"],
      answer: 1,
      explanation:
        "τ grows as 2/h. Without a test you must choose between a wrong answer and a slow one, and the test costs no further evaluation.",
    },
    {
      link: `${LINE}&sampler=aldi&sampler.accept=pw&sampler.step=0.5&sampler2=aldi&sampler2.accept=sim&sampler2.step=0.5&walkers=3&ensembles=256&steps=2000`,
      question:
        "Three interacting particles each pass a correct Metropolis test. In the first lane they take turns (pw), and in the second they all decide at once (sim). Is the second exact too?",
      choices: ["Yes: every test is right", "No"],
      answer: 1,
      explanation:
        "Each test assumes that the other two stand still. When they do not, the variance above the cloud comes out 5% low: hard to see in a histogram, and fatal to a precise answer. That is why an ensemble move splits its walkers.",
    },
  ],
};
