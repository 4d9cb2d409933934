/** The last few sound models that were typed here are kept, so that neither an example nor another target loses one. */
import * as v from "valibot";

const MAX_WRITTEN = 6;

const Written = v.object({ source: v.string(), extra: v.string(), label: v.string(), time: v.number() });
const Stored = v.pipe(v.string(), v.parseJson(), v.array(Written));
type Written = v.InferOutput<typeof Written>;
type Text = Pick<Written, "source" | "extra">;

export const isSame = (a: Text, b: Text) =>
  a.source.trim() === b.source.trim() && a.extra.trim() === b.extra.trim();

/** An edit leaves at least half of the text in place. Anything more is a new model, pasted or typed over it. */
function isEditOf(before: string, after: string): boolean {
  let head = 0;
  let tail = 0;
  while (head < before.length && before[head] === after[head]) head++;
  while (head + tail < before.length && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  return 2 * (head + tail) >= before.length;
}

/** The latest comes first. */
export function writtenIn(language: string): Written[] {
  try {
    return v.parse(Stored, localStorage.getItem(`walkerlab-written-${language}`));
  } catch {
    return [];
  }
}

/** A model takes the place of `previous` only if it is an edit of that, so a run of keystrokes makes one entry. */
export function keepWritten(language: string, model: Written, previous: Text): void {
  const kept = writtenIn(language);
  const edited = !kept.some((each) => isSame(each, model)) && isEditOf(previous.source, model.source);
  const others = kept.filter((each) => !isSame(each, edited ? previous : model));
  try {
    localStorage.setItem(
      `walkerlab-written-${language}`,
      JSON.stringify([model, ...others].slice(0, MAX_WRITTEN)),
    );
  } catch {
    // The link still holds the model.
  }
}
