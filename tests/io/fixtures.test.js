/** What users stored with a release. These files are never rewritten: a later format adds a folder, and a migration. */
import { readFileSync, readdirSync } from "node:fs";
import { unzipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { sample } from "../../src/index.ts";
import { normalised } from "../../src/config/edits.ts";
import { diagnoseFiles } from "../../src/io/chains.ts";
import { parsePresets } from "../../src/io/presets.ts";
import { openProject } from "../../src/io/project.ts";
import { isLabLink } from "../../src/config/keys.ts";
import { caseOf } from "../../src/lab/cases/case.ts";
import { normalisedCase } from "../../src/lab/cases/edits.ts";
import { parseLink } from "../../src/config/link.ts";
import { ALL_ENTRIES, presetOf } from "../../src/config/all-entries.ts";

function opened(link) {
  const settings = parseLink(link);
  if (isLabLink(settings)) return caseOf(link) && normalisedCase(settings);
  return presetOf(link) && normalised(settings, ALL_ENTRIES);
}

/** Round-off differs between JavaScript engines, and grows. */
const near = (values) => Array.from(values, (value) => expect.closeTo(value, 6));

describe.each(readdirSync("tests/fixtures"))("%s", (release) => {
  const bytes = (name) => readFileSync(`tests/fixtures/${release}/${name}`);
  const text = (name) => bytes(name).toString();
  const summary = JSON.parse(text("summary.json"));

  test("every link opens with every value that it spelt out", () => {
    const links = text("links.txt").trim().split("\n");
    expect(links.length).toBeGreaterThan(100);
    for (const link of links) expect(opened(link)).toMatchObject(parseLink(link));
  });

  test("saved presets open whole", () => {
    const presets = parsePresets(text("presets.json"), "presets.json");
    expect(presets).toEqual(JSON.parse(text("presets.json")).presets);
    for (const { link } of presets) expect(opened(link)).toMatchObject(parseLink(link));
  });

  test("a project opens with its data", async () => {
    const preset = openProject("project.json", text("project.json"));
    const [{ mean, mcse }] = (await sample({ preset })).summary.parameters;
    expect(Math.abs(mean - 3)).toBeLessThan(4 * mcse);
  });

  test("an exported summary's link gives its numbers again", async () => {
    const again = (await sample(summary.link)).summary;
    expect(Object.keys(again)).toEqual(expect.arrayContaining(Object.keys(summary)));
    for (const key of ["mean", "sd", "q50"])
      expect(again.parameters.map((each) => each[key])).toEqual(
        near(summary.parameters.map((each) => each[key])),
      );
  });

  test("exported CSV is diagnosed as its run was, and holds the link", () => {
    const { parameters } = diagnoseFiles([{ name: "draws.csv", bytes: bytes("draws.csv") }]);
    expect(parameters.map(({ mean }) => mean)).toEqual(near(summary.parameters.map(({ mean }) => mean)));
    expect(text("draws.csv")).toContain(summary.link);
  });

  test("exported NPZ holds the draws that its link still gives", async () => {
    const drawn = (await sample(summary.link)).draws.values.flatMap((step) => Array.from(step));
    const chain = unzipSync(bytes("draws.npz"))["chain.npy"];
    expect(drawn).toEqual(near(new Float64Array(chain.slice(-8 * drawn.length).buffer)));
  });
});
