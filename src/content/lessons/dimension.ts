import type { BuiltInLesson } from "./lesson.ts";

export const dimension: BuiltInLesson = {
  id: "dimension",
  title: "The curse of dimension",
  about: "Where the mass is, and how long it takes to cross it.",
  parts: [
    {
      link: "target=gaussian&target.dim=50&target.condition=1&sampler=random-walk&sampler.step=1.7&walkers=64&warmup=0&steps=500&init=exact&view.speed=100",
      question:
        "A step of 1.7 is ideal for a standard normal in 2 dimensions, with about 35% accepted. What share is accepted in 50?",
      choices: ["About 35%", "About 5%", "Almost none"],
      answer: 2,
      explanation:
        "The step is taken in every coordinate at once, and the fifty small losses of density add up. Steps must shrink as 1/√d.",
    },
    {
      link: "target=gaussian&target.condition=1&sampler=side&sampler2=stretch&walkers=128&warmup=0&init=exact&view.mode=sweep&view.to=32",
      question:
        "These two moves do shrink their steps. How does their autocorrelation time grow when the dimension doubles?",
      choices: ["It hardly grows", "It roughly doubles", "It squares"],
      answer: 1,
      explanation:
        "Steps of 1/√d need about d of them to cross the target by diffusion. The stretch move needs about twice as many as the side move.",
    },
    {
      link: "target=gaussian&target.dim=32&target.condition=1&sampler=hamiltonian-walk&sampler2=side&walkers=128&init=exact&warmup=100&steps=400&race=evaluations",
      question:
        "In 32 dimensions, the Hamiltonian walk spends four evaluations on each move. Who wins at equal evaluations?",
      choices: ["The Hamiltonian walk", "The side move"],
      answer: 0,
      explanation:
        "A trajectory crosses the target in one move whatever the dimension, which repays its cost many times.",
    },
  ],
};
