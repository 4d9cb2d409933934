import Papa from "papaparse";
import type { Format } from "./writer.ts";

const FORMULA = /^[=+\-@\t\r]/;
const CHAINS_AT_ONCE = 4096;

/** Undoes the apostrophe that keeps a spreadsheet from taking a name for a formula. */
export const unguard = (name: string) =>
  name.startsWith("'") && FORMULA.test(name.slice(1)) ? name.slice(1) : name;

/** Escapes a link so that no spreadsheet finds in it a cell that begins a formula, and no shell the end of the quote. */
const inert = (link: string) =>
  link.replace(/'|[,;](?=[=+\-@])/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);

/** Nine digits restore a float32 exactly; more would only be noise. */
const shortest = (x: number) => (Math.fround(x) === x ? Number(x.toPrecision(9)) : x);

/** `draw` is the iteration after warm-up. The link is a comment under the header, where CmdStan puts its own. */
export const csv: Format = (
  { names, ensembles, walkers, interacting, thin, first, link, skipped = 0, continued },
  sink,
) => {
  const encoder = new TextEncoder();
  const header = Papa.unparse([["chain", "draw", ...names, ...(interacting ? ["ensemble"] : [])]], {
    escapeFormulae: FORMULA,
  });
  if (!continued) sink(encoder.encode(`${header}\n# walkerlab run '${inert(link)}'\n`));
  let draw = first;
  return {
    step(positions) {
      let text = "";
      for (let chain = 1, k = 0; chain <= ensembles * walkers; chain++) {
        text += `${skipped * walkers + chain},${draw}`;
        for (let j = 0; j < names.length; j++) text += `,${shortest(positions[k++])}`;
        text += interacting ? `,${skipped + Math.ceil(chain / walkers)}\n` : "\n";
        if (chain % CHAINS_AT_ONCE === 0 || chain === ensembles * walkers) {
          sink(encoder.encode(text));
          text = "";
        }
      }
      draw += thin;
    },
    end() {},
  };
};
