/** A name from a file must not steer the terminal. */
export const printable = (text: string) => text.replace(/\p{Cc}/gu, " ");

/** Shows progress on standard error: in place on a terminal, and a line every few seconds in a log. */
export function progressLine() {
  const { isTTY } = process.stderr;
  const interval = isTTY ? 100 : 5000;
  let due = performance.now() + interval;
  return {
    show(text: string) {
      if (performance.now() < due) return;
      due = performance.now() + interval;
      process.stderr.write(isTTY ? `\r\x1b[K${text}` : `${text}\n`);
    },
    clear: () => void (isTTY && process.stderr.write("\r\x1b[K")),
  };
}

/** JSON has no `undefined`, so a key that a fix removes is written as null. */
const keepingRemovals = (key: string, value: unknown) =>
  key === "patch"
    ? Object.fromEntries(Object.entries(value as object).map(([name, to]) => [name, to ?? null]))
    : value;

export function print<T>(result: T, json: boolean | undefined, asText: (result: T) => string): void {
  console.log(json ? JSON.stringify(result, keepingRemovals, 2) : asText(result));
}
