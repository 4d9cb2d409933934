/** Text and pictures in a figure are placed by hand, and these say what fits. Lengths are in CSS pixels. */
import { greatest, range } from "d3-array";

/** Errs on the wide side, so that it holds for any fallback font too. Digits are wider than the average letter. */
export const textWidth = (text: string, size: number) =>
  size * (0.54 * text.length + 0.11 * text.replace(/[^\d−%A-Z]/g, "").length);

/** Gives the first wording that fits, or else the last. */
export const firstToFit = (wordings: string[], room: number, size: number) =>
  wordings.find((text) => textWidth(text, size) <= room) ?? wordings.at(-1);

/** Breaks text into lines between its words. */
export function wrap(text: string, room: number, size: number): string[] {
  const [first, ...words] = text.split(" ");
  const lines = [first];
  for (const word of words) {
    const longer = `${lines.at(-1)} ${word}`;
    if (textWidth(longer, size) <= room) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines;
}

/**
 * Gives the number of columns in which `count` pictures are largest, and their width then. Each is `aspect` times as
 * high as it is wide, and needs `extra` height for its labels.
 */
export function bestGrid(
  count: number,
  { width, height }: { width: number; height: number },
  { aspect, extra, gap }: { aspect: number; extra: number; gap: number },
  choices = range(1, Math.max(1, count) + 1),
) {
  const grids = choices.map((columns) => {
    const across = (width + gap) / columns - gap;
    const down = (height + gap) / Math.ceil(count / columns) - gap - extra;
    return { columns, side: Math.max(0, Math.floor(Math.min(across, down / aspect))) };
  });
  return greatest(grids, ({ side }) => side)!;
}
