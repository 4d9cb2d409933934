/** This module formats numbers as text, the same on the page and in the terminal. A missing number is a dash. */

const UNKNOWN = "–";
const COMPACT = new Intl.NumberFormat("en-US", { notation: "compact", maximumSignificantDigits: 3 });

export type Maybe = number | null | undefined;
const known = (format: (x: number) => string) => (x: Maybe) =>
  x === null || x === undefined || !Number.isFinite(x) ? UNKNOWN : format(x);

export const digits = (count: number) =>
  known((x) => {
    if (x === 0) return "0";
    const size = Math.abs(x);
    if (size < 1e-4 || size >= 1e7) return x.toExponential(count - 1);
    return size >= 10 ** (count - 1) ? x.toFixed(0) : x.toPrecision(count);
  });
export const whole = known((x) => Math.round(x).toLocaleString("en-US"));
export const compact = known((x) => COMPACT.format(x));
export const percent = known((x) => `${(100 * x).toFixed(x > 0 && x < 0.01 ? 1 : 0)}%`);
export const rhatText = known((x) => x.toFixed(x < 10 ? 3 : 1));

/** Gives the first few names, and counts the rest. */
export const listed = (names: string[], few = 3) =>
  names.slice(0, few).join(", ") + (names.length > few ? ` and ${whole(names.length - few)} more` : "");

/** Float64 has no more digits than this to show. */
const MAX_DIGITS = 15;

/** Gives `least` digits, or as many more as show a tenth of `spread`. */
export const digitsFor = (least: number, spread: Maybe) =>
  known((x) => {
    const place = (y: number) => Math.floor(Math.log10(Math.abs(y)));
    const needed = place(x) - place(spread ?? 0) + 2;
    if (!(needed > least && needed <= MAX_DIGITS)) return digits(least)(x);
    return Math.abs(x) < 1e-4 || Math.abs(x) >= 1e15
      ? x.toExponential(needed - 1)
      : x.toFixed(Math.max(0, 1 - place(spread!)));
  });

/** Gives the variable that a name such as beta[2] is an element of. */
export const stemOf = (name: string) => name.split("[", 1)[0];
