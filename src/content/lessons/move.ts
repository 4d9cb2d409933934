import { MOVE_EXAMPLES } from "../../samplers/own/examples.ts";
import type { BuiltInLesson } from "./lesson.ts";

const LINE = "target=gaussian&target.dim=1&target.condition=1&init=exact&warmup=100&walkers=64&steps=2000";
const lane = (key: string, code: string) => `${key}=own&${key}.code=${encodeURIComponent(code)}`;

const { Broken: broken, Stretch: stretch } = MOVE_EXAMPLES;
const MENDED = `${broken.replace("Longer steps far out", "With its ratio").replace(/\/\/ Is the way.*\n/, "")}real back = 0.3 + 0.5 * norm2(y);
log_ratio = normal_lpdf(x | y, back)
  - normal_lpdf(y | x, h);
`;
const WRONG_POWER = stretch.replace("Stretch move", "Stretch with D").replace("(D - 1)", "D");

export const move: BuiltInLesson = {
  id: "move",
  title: "Your own move",
  about: "Write a proposal, and find out whether it is right.",
  parts: [
    {
      link: `${LINE}&${lane("sampler", broken)}&view.speed=100`,
      text: "This move takes longer steps far from the centre, and each gets the Metropolis test.",
      question: "The walkers begin as exact draws. What becomes of their histogram?",
      choices: ["It stays right", "It widens", "It narrows"],
      answer: 2,
      explanation:
        "A long step inwards is easy to propose, and the way back is not, so walkers pile up at the centre. The standard deviation falls by nearly a quarter. Check my sampler, under the code, draws this.",
    },
    {
      link: `${LINE}&${lane("sampler", MENDED)}&${lane("sampler2", broken)}&view.speed=100`,
      text: String.raw`The first lane makes the same proposal, but multiplies its ratio by $q(x \mid y)/q(y \mid x)$.`,
      question: "Does that remove the bias?",
      choices: ["Yes, all of it", "Only most of it"],
      answer: 0,
      explanation:
        "This is Hastings's correction. It makes the flow from x to y equal the flow back, for any proposal whose density q you can write down.",
    },
    {
      link: `target=gaussian&target.condition=1&init=exact&warmup=100&walkers=32&steps=6000&${lane("sampler", stretch)}&${lane("sampler2", WRONG_POWER)}`,
      text: "The stretch move needs the factor $z^{D-1}$. The second lane has $z^D$.",
      question: "Would R-hat and the ESS give the mistake away?",
      choices: ["Yes", "No"],
      answer: 1,
      explanation:
        "They ask only whether the chains agree, and all agree on the wrong answer. It takes a test against exact draws to see it. Now mend the second lane, or write a move of your own, and check it.",
    },
  ],
};
