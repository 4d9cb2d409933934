/** A workbook travels as text: each sheet is CSV, under a line that names it. */
export interface Sheet {
  name: string;
  text: string;
}

const MARK = "# walkerlab sheet: ";

export const joinSheets = (sheets: Sheet[]) =>
  sheets.map(({ name, text }) => `${MARK}${name.replace(/\s+/g, " ")}\n${text}`).join("\n");

/** Gives none where the text is not a workbook's. */
export function sheetsIn(text: string): Sheet[] {
  if (!text.startsWith(MARK)) return [];
  return `\n${text}`
    .split(`\n${MARK}`)
    .slice(1)
    .map((part) => {
      const [name] = part.split("\n", 1);
      return { name, text: part.slice(name.length + 1) };
    });
}
