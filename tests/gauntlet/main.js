/** Prints how often the defaults are right and ok on generated problems. `SEEDS` and `EASY_SEEDS` set how many of each family. */
import { max, mean, sum } from "d3-array";
import { createServer } from "vite";

// The families use the source's own generator, which Node cannot load without Vite.
const server = await createServer({
  configFile: false,
  server: { middlewareMode: true, ws: false },
  optimizeDeps: { noDiscovery: true },
});
const { HARD, EASY } = await server.ssrLoadModule("/tests/gauntlet/families.js");
const { trial } = await server.ssrLoadModule("/tests/gauntlet/trial.js");
const { sample } = await import("../../dist/lib/index.js");
await server.close();

const first = Number(process.env.FIRST_SEED ?? 1);
const wanted = new RegExp(process.argv[2] ?? "");
const share = (x) => `${(100 * x).toFixed(1)}%`;

/** Prints a row for each family as it ends, and one for them all. */
async function table(families, seeds, columns) {
  const print = (cells) => console.log(`| ${cells.join(" | ")} |`);
  const row = (name, trials) =>
    print([name, trials.length, ...Object.values(columns).map((cell) => cell(trials))]);
  const all = [];
  print(["Family", "Runs", ...Object.keys(columns)]);
  print(Array(2 + Object.keys(columns).length).fill("---"));
  for (const [name, family] of Object.entries(families).filter(([title]) => wanted.test(title))) {
    const trials = [];
    for (let seed = first; seed < first + seeds; seed++) {
      const outcome = await trial(sample, family, seed);
      const { ok, right, summary } = outcome;
      if (!ok || !right)
        console.error(
          `${name}, seed ${seed}: ${right ? "right" : "wrong"}, ${summary.verdict}, ${summary.warnings.map(({ code }) => code)}`,
        );
      trials.push(outcome);
    }
    row(name, trials);
    all.push(...trials);
  }
  if (all.length > 0) row("all", all);
  console.log();
  return all;
}

const count = (holds) => (trials) => sum(trials, (each) => Number(holds(each)));
const misleads = ({ right, ok }) => ok && !right;
const hard = await table(HARD, Number(process.env.SEEDS ?? 10), {
  "Right and ok": count(({ right, ok }) => right && ok),
  "Wrong and ok": count(misleads),
  "Not ok": count(({ ok }) => !ok),
  "Longest, s": (trials) => max(trials, ({ seconds }) => seconds).toFixed(0),
});
const easy = await table(EASY, Number(process.env.EASY_SEEDS ?? 50), {
  Ok: (trials) => share(mean(trials, ({ ok }) => Number(ok))),
  "95% intervals that cover": (trials) =>
    share(
      mean(
        trials.flatMap(({ errors }) => errors),
        (z) => Number(z < 1.96),
      ),
    ),
});
process.exitCode = Number([...hard, ...easy].some(misleads));
