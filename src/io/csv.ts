import Papa from "papaparse";
import type { DrawWriter, FileLayout, Format, Sink } from "./writer.ts";

const FORMULA = /^[=+\-@\t\r]/;
/** Text is written once it is this long. */
const PIECE = 2 ** 18;
/** A reader would take a parameter of such a name for a label. */
const LABEL = /^(chain|draw|iteration|ensemble)$/i;

/** Undoes the apostrophe that keeps a spreadsheet from taking a name for a formula. */
export const unguard = (name: string) =>
  name.startsWith("'") && FORMULA.test(name.slice(1)) ? name.slice(1) : name;

/** Escapes a link so that no spreadsheet finds in it a cell that begins a formula, and no shell the end of the quote. */
const inert = (link: string) =>
  link.replace(/'|[,;](?=[=+\-@])/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);

/** Nine digits restore a float32 exactly; more would only be noise. */
const shortest = (x: number) => (Math.fround(x) === x ? Number(x.toPrecision(9)) : x);

/** `labelsOf` gives the cells that begin a row. Chains and steps count from 1. */
function rows(
  { names, ensembles, walkers, interacting, skipped = 0 }: FileLayout,
  sink: Sink,
  top: string,
  labelsOf: (chain: number, step: number) => string,
): DrawWriter {
  const encoder = new TextEncoder();
  sink(encoder.encode(top));
  let step = 0;
  return {
    step(positions) {
      let text = "";
      step++;
      for (let chain = 1, k = 0; chain <= ensembles * walkers; chain++) {
        text += labelsOf(skipped * walkers + chain, step);
        for (let j = 0; j < names.length; j++) text += `,${shortest(positions[k++])}`;
        text += interacting ? `,${skipped + Math.ceil(chain / walkers)}\n` : "\n";
        if (text.length < PIECE && chain < ensembles * walkers) continue;
        sink(encoder.encode(text));
        text = "";
      }
    },
    end() {},
  };
}

function headerOf({ names, interacting }: FileLayout, labels: string[], dot: string): string {
  const header = [
    ...labels.map((label) => dot + label),
    ...names,
    ...(interacting ? [`${dot}ensemble`] : []),
  ];
  return `${Papa.unparse([header], { escapeFormulae: FORMULA })}\n`;
}

/**
 * `draw` is the iteration after warm-up. The link is a comment under the header, where CmdStan puts its own. Where a
 * parameter has the name of a label, the labels begin with a dot.
 */
export const csv: Format = (layout, sink) => {
  const { names, thin, first, link, continued } = layout;
  const header = headerOf(layout, ["chain", "draw"], names.some((name) => LABEL.test(name)) ? "." : "");
  const top = continued ? "" : `${header}# walkerlab run '${inert(link)}'\n`;
  return rows(layout, sink, top, (chain, step) => `${chain},${first + (step - 1) * thin}`);
};

/** R's posterior package takes this as it is: it has that package's labels, and no comment. */
export const posteriorCsv: Format = (layout, sink) => {
  const { thin, first, continued } = layout;
  const top = continued ? "" : headerOf(layout, ["chain", "iteration"], ".");
  return rows(layout, sink, top, (chain, step) => `${chain},${first / thin + step - 1}`);
};
