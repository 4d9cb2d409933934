/** A painted medium, as the text of a link: its pixels by rows from the bottom, six to a character of base64url. */
import { atCells } from "../../pde/multiscale/core/grid.ts";

export const PAINT_KEY = "coefficient.paint";
export const PAINT_SIDE = 32;

const ALPHABET = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
export const PAINT_LENGTH = Math.ceil(PAINT_SIDE ** 2 / 6);

export const spellPaint = (pixels: Uint8Array) =>
  Array.from(
    { length: PAINT_LENGTH },
    (_, k) =>
      ALPHABET[pixels.subarray(6 * k, 6 * k + 6).reduce((all, bit, place) => all + (bit << place), 0)],
  ).join("");

export function parsePaint(text: string): Uint8Array | undefined {
  if (text.length !== PAINT_LENGTH || !/^[\w-]*$/.test(text)) return undefined;
  return Uint8Array.from(
    { length: PAINT_SIDE ** 2 },
    (_, k) => (ALPHABET.indexOf(text[Math.floor(k / 6)]) >> (k % 6)) & 1,
  );
}

/** An open ring and a stroke, to start from. */
export const FIRST_PAINT = Uint8Array.from(
  atCells(PAINT_SIDE, (x, y) => {
    const ring = Math.abs(Math.hypot(x - 0.42, y - 0.58) - 0.24) < 0.025 && !(x > 0.5 && y < 0.5);
    return Number(ring || (Math.abs(x + y - 1) < 0.04 && x > 0.42 && x < 0.86));
  }),
);
