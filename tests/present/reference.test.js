import { expect, test } from "vitest";
import { FEATURES } from "../../src/entries/entry.ts";
import { describeParam } from "../../src/entries/params.ts";
import { catalog } from "../../src/present/catalog.ts";
import { samplers } from "../../src/samplers/index.ts";
import { coefficients } from "../../src/lab/problems/coefficients.ts";
import { solvers } from "../../src/lab/solvers/index.ts";
import { PROBLEMS } from "../../src/lab/problems/index.ts";
import { targets } from "../../src/targets/index.ts";

const listed = (title, features) =>
  features.length > 0 ? [`${title} ${features.map((feature) => FEATURES[feature]).join(", ")}.`] : [];

function section({ id, name, formula, about, params, references = [], aliases = {} }, prefix, facts) {
  const rows = Object.entries(params).map(
    ([key, spec]) =>
      `| \`${prefix}.${key}\` | ${spec.label} | ${describeParam(spec)} | ${typeof spec.default === "function" ? "depends on the others, or the dimension" : spec.default} |`,
  );
  const also = Object.entries(aliases).map(([alias, values]) =>
    Object.keys(values).length === 0
      ? `It is also called \`${alias}\`.`
      : `\`${alias}\` is this with ${Object.entries(values)
          .map(([key, value]) => `\`${key}=${value}\``)
          .join(", ")}.`,
  );
  return [
    `### \`${id}\`: ${name}`,
    formula && `\`\`\`math\n${formula}\n\`\`\``,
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
    "# Samplers, targets and solvers",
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
    "## Solvers",
    "These are the methods of the [solver lab](solver-lab.md). A solver's own example may set other defaults than those here.",
    ...solvers.map((entry) =>
      section(entry, "solver", [
        `It solves ${Object.keys(entry.solves)
          .map((id) => `\`${id}\``)
          .join(", ")}.`,
      ]),
    ),
    "## Problems of the solver lab",
    ...Object.values(PROBLEMS).map((entry) => section(entry, "problem", [])),
    "## Coefficients of the solver lab",
    ...coefficients.map((entry) => section(entry, "coefficient", [])),
  ];
  await expect(`${page.join("\n\n")}\n`).toMatchFileSnapshot("../../docs/reference.md");
});
