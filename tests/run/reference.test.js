import { expect, test } from "vitest";
import { FEATURES } from "../../src/entries/entry.ts";
import { describeParam } from "../../src/entries/params.ts";
import { catalog } from "../../src/run/catalog.ts";
import { samplers } from "../../src/samplers/index.ts";
import { targets } from "../../src/targets/index.ts";

const listed = (title, features) =>
  features.length > 0 ? [`${title} ${features.map((feature) => FEATURES[feature]).join(", ")}.`] : [];

function section({ id, name, formula, about, params, references, aliases = {} }, prefix, facts) {
  const rows = Object.entries(params).map(
    ([key, spec]) =>
      `| \`${prefix}.${key}\` | ${spec.label} | ${describeParam(spec)} | ${typeof spec.default === "function" ? "depends on the others, or the dimension" : spec.default} |`,
  );
  const also = Object.entries(aliases).map(
    ([alias, values]) =>
      `\`${alias}\` is this with ${Object.entries(values)
        .map(([key, value]) => `\`${key}=${value}\``)
        .join(", ")}.`,
  );
  return [
    `### \`${id}\`: ${name}`,
    `\`\`\`math\n${formula}\n\`\`\``,
    [about, ...facts, ...also].join(" "),
    rows.length > 0 &&
      ["| Key | Meaning | Values | Default |", "| --- | --- | --- | --- |", ...rows].join("\n"),
    references.map(({ authors, title, year }) => `- ${authors} (${year}), _${title}_`).join("\n"),
  ]
    .filter(Boolean)
    .join("\n\n");
}

test("docs/reference.md says what the entries say; npm run docs rewrites it", async () => {
  const page = [
    "# Samplers and targets",
    "This page is made from the entries by `npm run docs`.",
    "## Samplers",
    ...samplers.map((entry, k) => {
      const { exact, affineInvariant, needs } = catalog.samplers[k];
      return section(entry, "sampler", [
        `By default it is ${exact ? "exact" : "biased"}${affineInvariant ? " and affine invariant" : ""}.`,
        ...listed("It needs", needs),
      ]);
    }),
    "## Targets",
    ...targets.map((entry) => section(entry, "target", listed("It offers", entry.offers))),
  ];
  await expect(`${page.join("\n\n")}\n`).toMatchFileSnapshot("../../docs/reference.md");
});
