import type { BuiltInLesson } from "./lesson.ts";

const PERIODIC = "problem=darcy&coefficient=periodic&cells=64&blocks=8";
const CHANNELS = "problem=darcy&coefficient=meanders&coefficient.contrast=10000&cells=64&blocks=8";

export const multiscale: BuiltInLesson = {
  id: "multiscale",
  title: "Why a coarse grid fails",
  about: "And how a basis that knows the medium mends it.",
  parts: [
    {
      link: `solver=fem&${PERIODIC}`,
      question:
        "The medium ripples faster than the 8 × 8 coarse grid can follow. Ordinary finite elements integrate it exactly. How does their pressure compare with the fine one?",
      choices: ["It is too low", "It is right, but for the ripples", "It is too high"],
      answer: 0,
      explanation:
        "A straight hat feels the arithmetic mean of κ. The real flow is held up by the poor layers, so it feels something nearer the harmonic mean. The coarse model conducts too well, and the error has one sign.",
    },
    {
      link: `solver=msfem&${PERIODIC}`,
      question:
        "Now each hat is bent, inside every block, by a small solve with the medium. There are still 49 unknowns. What becomes of the L² error?",
      choices: ["It stays: 49 numbers cannot hold the detail", "It falls about threefold", "It vanishes"],
      answer: 1,
      explanation:
        "The detail is in the functions, so the unknowns need not hold it. Click a block to see them. What error is left lies along the edges, where the functions are still straight.",
    },
    {
      link: `solver=msfem&${CHANNELS}`,
      question:
        "Here thin channels conduct ten thousand times better than the rock, and cross the edges of the blocks. Do the bent hats still serve?",
      choices: ["Yes, as well as before", "No: over half of the solution is lost"],
      answer: 1,
      explanation:
        "Pressure must be level along a channel. A straight edge forces a slope across every channel that it meets, at ten thousand times the cost, so the method all but gives up.",
    },
    {
      link: `solver=gmsfem&solver.modes=6&${CHANNELS}&study=contrast&study.with=msfem`,
      question:
        "Each node now gets the six lowest modes of a local eigenproblem. The chart raises the contrast to a million. What does this method's error do?",
      choices: ["It grows as MsFEM's does, only later", "It levels off"],
      answer: 1,
      explanation:
        "Click a block: each channel gives one tiny eigenvalue, whose mode is level along it. Keep all of those, and the contrast no longer matters.",
    },
  ],
};
