/** This module keeps what the transformed data print. Their kernels write numbers, which are put into words afterwards. */
import { real, when, type Real } from "../kernel/index.ts";
import { hostMemory } from "./host-lowering.ts";
import { part } from "./indexing.ts";
import { each, isScalar, realAt, type Value } from "./value.ts";

/** At most this many numbers, strings and brackets are kept. */
const MAX_TOKENS = 400;
/** Stan prints this many digits. */
const DIGITS = 6;

export class PrintLog {
  private readonly texts: string[] = [];
  /** The first value counts the tokens. Each then has two: the place of its text, or else −1 and a number. */
  private readonly record = new Float64Array(1 + 2 * MAX_TOKENS);

  /** Traces one print statement. */
  write(items: (string | Value)[]): void {
    for (const item of [...items, "\n"]) this.item(item);
  }

  get notices(): string[] {
    const [length] = this.record;
    const tokens = Array.from({ length: Math.min(length, MAX_TOKENS) }, (_, k) => {
      const [text, x] = this.record.subarray(1 + 2 * k);
      return this.texts[text] ?? String(Number.isInteger(x) ? x : Number(x.toPrecision(DIGITS)));
    });
    const lines = (tokens.join("") + (length > MAX_TOKENS ? "…" : "")).trimEnd().split("\n");
    return length === 0 ? [] : [`The transformed data print: ${lines.join(" ⏎ ")}`];
  }

  private token(text: number, x: Real): void {
    const memory = hostMemory(this.record);
    const length = memory.at(0);
    when(length.lt(MAX_TOKENS), () =>
      [text, x].forEach((value, k) =>
        memory.set(
          length
            .toInt()
            .mul(2)
            .add(k + 1),
          value,
        ),
      ),
    );
    memory.set(0, length.add(1));
  }

  private item(item: string | Value): void {
    if (typeof item === "string") return this.token(this.texts.push(item) - 1, real(0));
    if (isScalar(item) && !item.slots) return this.token(-1, realAt(item));
    if (isScalar(item))
      return [...item.slots!.flatMap((slot, k) => [k > 0 ? "," : "(", slot]), ")"].forEach((token) =>
        this.item(token),
      );
    this.item("[");
    each(item.dims[0], (i) => {
      when(i.gt(0), () => this.item(","));
      this.item(part(item, i));
    });
    this.item("]");
  }
}
