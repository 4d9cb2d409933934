/** Reads data as a program does, and makes workbooks. */
import { strToU8, zipSync } from "fflate";
import { withModel } from "../../src/config/model.ts";
import { compileStan } from "../../src/models/index.ts";
import { unpack } from "../../src/models/pack.ts";

/** `declarations` are a data block's. The result has each variable's values, and all the notices as one text. */
export function readData(declarations, data, choices = {}) {
  const model = `data { ${declarations} } parameters { real unknown; }`;
  const text = unpack("", withModel({}, { model, data, ...choices })["target.data"]);
  const { inputs, reading } = compileStan(model, text);
  return {
    values: Object.fromEntries(inputs.map(({ name, values }) => [name, Array.from(values)])),
    notices: reading.notices.join(" "),
    unused: reading.unused,
  };
}

/** A cell is a number, a text, nothing, or `{ xml }` with what follows its reference. */
export function workbookOf(sheets) {
  const strings = [];
  const cellXml = (cell, at) =>
    typeof cell === "number"
      ? `<c r="${at}"><v>${cell}</v></c>`
      : typeof cell === "string"
        ? `<c r="${at}" t="s"><v>${strings.push(cell) - 1}</v></c>`
        : cell
          ? `<c r="${at}"${cell.xml}</c>`
          : "";
  const rowXml = (cells, k) =>
    `<row r="${k + 1}">${cells.map((cell, j) => cellXml(cell, String.fromCharCode(65 + j) + (k + 1))).join("")}</row>`;
  const names = Object.keys(sheets);
  const parts = Object.fromEntries(
    names.map((name, k) => [
      `xl/worksheets/sheet${k}.xml`,
      `<worksheet><sheetData>${sheets[name].map(rowXml).join("")}</sheetData></worksheet>`,
    ]),
  );
  const escaped = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
  Object.assign(parts, {
    "xl/workbook.xml": `<workbook><sheets>${names.map((name, k) => `<sheet name="${name}" r:id="r${k}"/>`).join("")}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${names.map((_, k) => `<Relationship Id="r${k}" Target="worksheets/sheet${k}.xml"/>`).join("")}</Relationships>`,
    "xl/sharedStrings.xml": `<sst>${strings.map((text) => `<si><t>${escaped(text)}</t></si>`).join("")}</sst>`,
    "xl/styles.xml": '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>',
  });
  return zipSync(Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, strToU8(xml)])));
}

/** Gives seeded choices. */
export function chooser(random) {
  const below = (n) => Math.floor(random.uniform() * n);
  return { below, pick: (items) => items[below(items.length)], chance: (p) => random.uniform() < p };
}
