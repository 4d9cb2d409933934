/** Turns the grammars in src/models/syntax/ into parsers, which are kept in the tree so that no build needs a plugin. */
import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { buildParserFile } from "@lezer/generator";
import { format, resolveConfig } from "prettier";

export const GRAMMARS = ["stan", "formula"];

const pathOf = (file) => fileURLToPath(new URL(`../src/models/syntax/${file}`, import.meta.url));

export async function generated(name) {
  const path = pathOf(`${name}-parser.ts`);
  const { parser } = buildParserFile(readFileSync(pathOf(`${name}.grammar`), "utf8"), { typeScript: true });
  return { path, text: await format(parser, { ...(await resolveConfig(path)), filepath: path }) };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  for (const { path, text } of await Promise.all(GRAMMARS.map(generated))) writeFileSync(path, text);
}
