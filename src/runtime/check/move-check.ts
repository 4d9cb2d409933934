/** This module checks a user's move on behalf of a run, since no diagnostic of the draws can see a bias. */
import type { Preset } from "../../config/preset.ts";
import { finding, type Finding } from "../../entries/findings.ts";
import type { Target } from "../../targets/target.ts";
import { checkingLane, type Check } from "./check.ts";
import type { Progressing } from "./trial.ts";

const SLICE_MS = 20;
const PENDING = finding("unsure", "move-unchecked", "Your move is still being tested for bias.");

function findingOf({ verdict, message, targets }: Check): Finding {
  if (verdict === "exact")
    return finding("ok", "move-checked", "Your move passed a test for bias, on targets with exact draws.");
  if (verdict === "inconclusive")
    return finding("unsure", "move-unchecked", `Your move could not be tested for bias. ${message}`);
  const claim = verdict === "biased" ? "is biased" : "fails";
  // A Gibbs update, for one, is right only on the target that it was written for.
  if (targets.some((each) => each.linked && each.verdict === "exact"))
    return finding(
      "unsure",
      "move-unchecked",
      `Your move ${claim} on other targets, though that does not show on this one. ${message}`,
    );
  return finding("bad", verdict === "biased" ? "biased" : "move-fails", `Your move ${claim}. ${message}`);
}

export class MoveCheck {
  /** This stops the run's verdict from being ok until the move has passed. */
  finding = PENDING;
  private job?: Progressing<Check>;
  private due = 0;

  constructor(preset: Preset, target: Target) {
    this.job = checkingLane(preset, preset.lanes[0], 1, target);
  }

  finish(onProgress?: (share: number) => void): Promise<void> {
    return this.workUntil(Infinity, onProgress);
  }

  /** Works for a moment, and then rests for as long, so that however often it is called the run keeps half the time. */
  async proceed(): Promise<void> {
    const began = performance.now();
    if (began < this.due) return;
    await this.workUntil(began + SLICE_MS);
    this.due = 2 * performance.now() - began;
  }

  private async workUntil(end: number, onProgress?: (share: number) => void): Promise<void> {
    while (this.job && performance.now() < end) {
      const next = await this.job.next();
      if (next.done) {
        this.job = undefined;
        this.finding = findingOf(next.value);
      } else onProgress?.(next.value);
    }
  }
}
