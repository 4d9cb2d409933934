/** An oxlint plugin that keeps imports pointing up the list of layers in docs/architecture.md. */
import { dirname, join, relative, sep } from "node:path";

const LAYERS = [
  "numerics",
  "kernel",
  "engines",
  "entries",
  "tables",
  "pde",
  "models",
  "targets",
  "samplers",
  "diagnostics",
  "config",
  "runtime",
  "io",
  "lab",
  "content",
  "present",
  "api",
  "index.ts",
  "node",
  "cli",
  "ui",
];

/** The front ends may import only these layers. */
const FRONT_ENDS = { cli: ["api", "node", "cli"], ui: ["api", "ui"] };

const SOURCE = join(import.meta.dirname, "..", "src");
const layerOf = (path) => relative(SOURCE, path).split(sep)[0];

/** Says what is wrong with an import, if anything is. */
export function violation(file, specifier) {
  if (!specifier.startsWith(".")) return undefined;
  const from = layerOf(file);
  const to = layerOf(join(dirname(file), specifier));
  if (from === ".." || to === "..") return undefined;
  const unknown = [from, to].find((layer) => !LAYERS.includes(layer));
  if (unknown)
    return `src/${unknown} is not a layer. Add it to scripts/lint-layers.js and docs/architecture.md.`;
  if (from in FRONT_ENDS && !FRONT_ENDS[from].includes(to))
    return `${from}/ reaches the core only through api/. Export this from one of its entry points.`;
  if (LAYERS.indexOf(to) > LAYERS.indexOf(from))
    return `${from}/ may not import from ${to}/, which builds on it. Move what they share to an earlier layer.`;
  return undefined;
}

const order = {
  create(context) {
    const check = ({ source }) => {
      const message = typeof source?.value === "string" && violation(context.filename, source.value);
      if (message) context.report({ node: source, message });
    };
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportNamedDeclaration: check,
      ExportAllDeclaration: check,
    };
  },
};

export default { meta: { name: "layers" }, rules: { order } };
