/** This is the library's way to a check. */
import { presetOf } from "../../config/all-entries.ts";
import { withModel } from "../../config/model.ts";
import { InputError, nearest } from "../../entries/input-error.ts";
import { settingsIn, yieldToEventLoop, type SampleOptions } from "../sample.ts";
import { checkPreset, type Check } from "./check.ts";

export type CheckOptions = Pick<SampleOptions, "link" | "preset" | "model" | "data" | "move" | "signal">;

const OPTIONS = ["link", "preset", "model", "data", "move", "signal"];
const SLICE_MS = 100;

/** Tests whether a link's sampler keeps its target. Bad input rejects with an `InputError`. */
export async function check(options: CheckOptions | string = {}): Promise<Check> {
  if (typeof options === "string") return check({ link: options });
  if (typeof options !== "object" || options === null)
    throw new InputError('check() takes a link, or options such as { move: "y = …;" }.');
  const unknown = Object.keys(options).find((key) => !OPTIONS.includes(key));
  if (unknown)
    throw new InputError(
      `check() has no option ${unknown}. The nearest is ${nearest(unknown, OPTIONS).match}.`,
    );
  const { model, data, signal } = options;
  let due = 0;
  return checkPreset(presetOf(withModel(settingsIn(options), { model, data })), async () => {
    if (performance.now() < due) return;
    await yieldToEventLoop();
    signal?.throwIfAborted();
    due = performance.now() + SLICE_MS;
  });
}
