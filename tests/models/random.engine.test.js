import { expect, test } from "vitest";
import { hostRandom } from "../../src/kernel/index.ts";
import { compileFormula, compileStan } from "../../src/models/index.ts";
import { total } from "../../src/numerics/arrays.ts";
import { ENGINE } from "../support/engine.js";
import { differences, evaluated, relativeGap } from "../support/models.js";
import { range } from "../support/statistics.js";
import { LONG } from "../support/tier.js";

/** A GPU's sine may have only 11 bits. */
const TOLERANCE = { cpu: 1e-7, webgpu: 5e-3 }[ENGINE];
const SEEDS = range({ cpu: 30, webgpu: 8 }[ENGINE] * (LONG ? 10 : 1));

/** Each is text and a function of the variables. All are smooth and bounded, so that errors do not grow. */
const FORMS = [
  [(a, b) => `(${a} + ${b}) / 2`, (a, b) => (a + b) / 2],
  [(a, b) => `tanh(${a} - ${b})`, (a, b) => Math.tanh(a - b)],
  [(a, b) => `sin(${a} * ${b})`, (a, b) => Math.sin(a * b)],
  [(a, b) => `atan(${a} / (1 + (${b})^2))`, (a, b) => Math.atan(a / (1 + b * b))],
  [(a, b) => `exp(-(${a})^2) * cos(${b})`, (a, b) => Math.exp(-a * a) * Math.cos(b)],
  [(a, b) => `inv_logit(${a})^log(2 + (${b})^2)`, (a, b) => (1 + Math.exp(-a)) ** -Math.log(2 + b * b)],
];

/**
 * The reference carries a value with its slopes in x and y, by the chain rule. Differences of a whole program would not
 * do, since a recurrence can bend too sharply for them.
 */
function chained(f, ...args) {
  const values = args.map(([value]) => value);
  const slopes = differences((at) => f(...at), values);
  return [f(...values), ...[1, 2].map((k) => total(args.length, (j) => slopes[j] * args[j][k]))];
}
const variablesAt = ([x, y]) => ({ x: [x, 1, 0], y: [y, 0, 1] });

function generator(seed) {
  const random = hostRandom(seed);
  const pick = (items) => items[Math.floor(random.uniform() * items.length)];
  function expression(leaves, depth) {
    if (depth === 0) return pick(leaves);
    const [serialise, compute] = pick(FORMS);
    const [a, f] = expression(leaves, depth - 1);
    const [b, g] = expression(leaves, pick(range(depth)));
    return [serialise(a, b), (state) => chained(compute, f(state), g(state))];
  }
  return { pick, expression, points: range(5, () => range(2, () => Math.fround(random.normal()))) };
}

async function worstGap(model, reference, points) {
  const results = await evaluated(model, points);
  const gapAt = ({ value, gradient }, k) =>
    relativeGap([value, ...gradient], reference(variablesAt(points[k])));
  return Math.max(...results.map(gapAt));
}

const NAMES = ["x", "y"].map((name) => [name, (state) => state[name]]);

test.each(SEEDS)("random formula %i agrees with JavaScript", async (seed) => {
  const { expression, points } = generator(seed);
  const [text, f] = expression([...NAMES, ["0.75", () => [0.75, 0, 0]]], 4);
  const reference = (state) => chained((value, x, y) => value + x - y, f(state), state.x, state.y);
  expect(await worstGap(compileFormula(`${text} + x - y`), reference, points)).toBeLessThan(TOLERANCE);
});

test.each(SEEDS)("random program %i agrees with JavaScript", async (seed) => {
  const { pick, expression, points } = generator(seed);
  function statement(indices, depth) {
    const places = [["s", "s"], ...["1", ...indices].map((i) => [`v[${i}]`, (state) => `v${state[i] ?? i}`])];
    const keyOf = ([, key], state) => (typeof key === "string" ? key : key(state));
    const [text, f] = expression(
      [...NAMES, ...places.map((place) => [place[0], (state) => state[keyOf(place, state)]])],
      1,
    );
    const place = pick(places);
    const kind = pick(depth === 0 ? ["=", "*=", "target"] : ["=", "target", "for", "for", "if"]);
    if (kind === "target")
      return [
        `target += ${text};`,
        (state) => (state.total = chained((a, b) => a + b, state.total, f(state))),
      ];
    if (kind.endsWith("="))
      return [
        `${place[0]} ${kind} ${text};`,
        (state) =>
          (state[keyOf(place, state)] =
            kind === "=" ? f(state) : chained((a, b) => a * b, f(state), state[keyOf(place, state)])),
      ];
    const i = `i${depth}`;
    const end = pick(["3", ...indices]);
    const [body, run] = block(kind === "for" ? [...indices, i] : indices, depth - 1);
    if (kind === "if") return [`if (${text} > 0.3) ${body}`, (state) => f(state)[0] > 0.3 && run(state)];
    return [
      `for (${i} in 1:${end}) ${body}`,
      (state) => range(state[end] ?? 3, (k) => ((state[i] = k + 1), run(state))),
    ];
  }
  function block(indices, depth) {
    const statements = range(pick([1, 2, 3]), () => statement(indices, depth));
    return [
      `{ ${statements.map(([text]) => text).join(" ")} }`,
      (state) => statements.forEach(([, run]) => run(state)),
    ];
  }
  const [text, run] = block([], 3);
  const model = compileStan(
    `parameters { real x; real y; } model { real s = x; vector[3] v = [y, 1, x]'; ${text} target += s * v[2]; }`,
  );
  function reference({ x, y }) {
    const state = { x, y, s: x, v1: y, v2: [1, 0, 0], v3: x, total: [0, 0, 0] };
    run(state);
    return chained((sum, s, v) => sum + s * v, state.total, state.s, state.v2);
  }
  expect(await worstGap(model, reference, points)).toBeLessThan(TOLERANCE);
});
