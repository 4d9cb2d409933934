/** A painted medium travels in a link as its pixels, by rows from the bottom, six to a character of base64url. */
import { atCells, type Site } from "../../pde/multiscale/core/grid.ts";

export const PAINT_KEY = "coefficient.paint";
export const PAINT_SIDE = 32;

const ALPHABET = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
export const PAINT_LENGTH = Math.ceil(PAINT_SIDE ** 2 / 6);

export const serialisePaint = (pixels: Uint8Array) =>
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

/** This is an open ring and a stroke, to start from. */
export const FIRST_PAINT = Uint8Array.from(
  atCells(PAINT_SIDE, (x, y) => {
    const ring = Math.abs(Math.hypot(x - 0.42, y - 0.58) - 0.24) < 0.025 && !(x > 0.5 && y < 0.5);
    return Number(ring || (Math.abs(x + y - 1) < 0.04 && x > 0.42 && x < 0.86));
  }),
);

/** With a line of `ink`, whose pixels share sides, so that it conducts. */
export function stroked(pixels: Uint8Array, [x0, y0]: Site, [x1, y1]: Site, ink: number): Uint8Array {
  const next = pixels.slice();
  const steps = Math.max(1, Math.abs(x1 - x0), Math.abs(y1 - y0));
  for (let k = 0, row = y0; k <= steps; k++) {
    const x = Math.round(x0 + ((x1 - x0) * k) / steps);
    const y = Math.round(y0 + ((y1 - y0) * k) / steps);
    next[row * PAINT_SIDE + x] = next[y * PAINT_SIDE + x] = ink;
    row = y;
  }
  return next;
}

/** Marks the pixels under the cells whose coefficient is not 1. */
export function traced(kappa: Float64Array): Uint8Array {
  const n = Math.sqrt(kappa.length);
  const pixels = new Uint8Array(PAINT_SIDE ** 2);
  const pixelOf = (line: number) => Math.floor(((line + 0.5) * PAINT_SIDE) / n);
  kappa.forEach(
    (value, cell) =>
      value !== 1 && (pixels[pixelOf(Math.floor(cell / n)) * PAINT_SIDE + pixelOf(cell % n)] = 1),
  );
  return pixels;
}
