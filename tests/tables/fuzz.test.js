/** Sound inputs are mutated at random. A parser may accept or refuse each, but only by an `InputError`. */
import { expect, test } from "vitest";
import { presetOf } from "../../src/config/all-entries.ts";
import { diagnoseFiles } from "../../src/io/chains.ts";
import { npz } from "../../src/io/npz.ts";
import { written } from "../../src/io/writer.ts";
import { hostRandom } from "../../src/kernel/index.ts";
import { EXAMPLES } from "../../src/models/examples.ts";
import { compileFormula, compileStan } from "../../src/models/index.ts";
import { drawsOf, fourChains } from "../support/chains.js";
import { range } from "../support/statistics.js";
import { chooser, readData, workbookOf } from "../support/tables.js";
import { LONG } from "../support/tier.js";

const PIECES = [
  ...`"',;|\t\n #{}[]()<>=&%~.:-+*/^\\0123456789eE\0é`,
  ..."1e999 -1 99999999999 NaN null Total __proto__ constructor \n\n <- c( /* for real []".split(" "),
];

function mutated(text, random) {
  const { below, pick } = chooser(random);
  return range(1 + below(3), () => 0).reduce((now) => {
    const at = below(now.length + 1);
    const end = at + below(pick([2, 2, 8, 40]));
    const from = below(now.length);
    const middle = pick([
      pick(PIECES),
      pick(PIECES),
      "",
      now.slice(from, from + below(20)),
      pick(PIECES).repeat(300),
    ]);
    return now.slice(0, at) + middle + (below(20) === 0 ? "" : now.slice(end));
  }, text);
}

const latin1 = (bytes) => Buffer.from(bytes).toString("latin1");
const DATA = "int N; int J; int K; vector[N] y; array[N] int<lower=1, upper=J> g; matrix[N, K] X;";
const rows = (line) => range(12, line).join("\n");
const PARSERS = {
  tables: {
    seeds: [
      'Title\n"",g,y,X1\n,,mg,\n1,a,1.5,2\n2,"b, c",2.5,3\n3,Total,4,5\n',
      '# walkerlab read: {"columns":[["X",["y"]]],"decimal":","}\ng;y\na;1,5\nb;1.234\n',
      '{"y":{"0":1,"1":2},"g":{"0":"a","1":"b"},"X1":{"0":1,"1":2}}',
      '{"columns":["y","g","X"],"data":[[1,1,1]]}',
      '{"y":[1,2],"g":["a","b"],"X":[[1],[2]]}',
      "y <- c(1, 2)\ng <- 1:2\nX <- structure(c(1, 2), .Dim = c(2, 1))",
      latin1(
        workbookOf({
          Data: [
            ["y", "g", "X"],
            [1, "a", 2],
          ],
        }),
      ),
    ],
    parse: (text) => readData(DATA, Buffer.from(text, "latin1")),
  },
  "files of draws": {
    seeds: [
      `chain,draw,x,ensemble\n${rows((k) => [k % 2, k >> 1, Math.sin(k).toFixed(2), 1])}`,
      `# num_warmup = 2\n# save_warmup = 1\nlp__,treedepth__,energy__,x.1\n${rows((k) => [-k, 3, k % 5, k % 7])}`,
      `.chain,.iteration,.variable,.value\n${rows((k) => [1, k >> 1, "ab"[k % 2], k % 7])}`,
      latin1(Buffer.concat(written(npz, drawsOf(fourChains(3, (c, t) => c + t)), "", 1))),
    ],
    parse: (text) => diagnoseFiles([{ name: "file", bytes: Buffer.from(text, "latin1") }]),
  },
  programs: {
    seeds: [
      EXAMPLES[1].code.replace(/\/\/.*/g, ""),
      "functions { real f(real x) { return x > 0 ? x : -x; } } parameters { simplex[3] p; matrix[2, 2] m; } model { for (i in 1:2) target += -f(m[i, 1]) + log(p[i]); } generated quantities { int k = categorical_rng(p); }",
    ],
    parse: (text) => compileStan(text, EXAMPLES[1].data()),
  },
  formulas: {
    seeds: ["-(1-x)^2 - 100*(y-x²)^2", "log(p) + 2log(1-p) - |θ|/√2 + (x > 0 ? -x : x)"],
    parse: (text) => compileFormula(text),
  },
  links: {
    seeds: [
      "#v=1&target=funnel&target.dim=4&sampler=stretch&sampler.a=2&walkers=16&steps=100&thin=2&seed=3&start.x1=0",
      "https://example.org/#target=formula&target.logp=-x%5E2&target.bounds=x>0&sampler2=side&ess=100",
      "target=stan&target.code=z~S0ksSVSoVsjMK1Hws1YoS00uyS-K9otVqLRWqOUqSCxKzE0tSS0qBiopSk3MUcgFCefmp6TmAEUqFeoU8vKLchNzNHJ1FAw1gXIA&target.data=y%0A1",
    ],
    parse: (text) => presetOf(text),
  },
};

test.each(Object.keys(PARSERS))("no mutation of %s crashes their parser", (kind) => {
  const { seeds, parse } = PARSERS[kind];
  const crashes = new Map();
  let accepted = 0;
  for (let seed = 0; seed < (LONG ? 5000 : 300); seed++) {
    const text = mutated(seeds[seed % seeds.length], hostRandom(seed));
    try {
      parse(text);
      accepted++;
    } catch (error) {
      if (error.name !== "InputError") crashes.set(error.stack.split("\n", 3).join(), text.slice(0, 400));
    }
  }
  expect([...crashes]).toEqual([]);
  expect(accepted).toBeGreaterThan(0);
});
