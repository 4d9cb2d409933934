/** This module checks a user's move on behalf of a run, since no diagnostic of the draws can see a bias. */
import type { Preset } from "../../config/preset.ts";
import { finding, type Finding } from "../../entries/findings.ts";
import type { RunRecord } from "../run-record.ts";
import { checkingLane, type Check } from "./check.ts";
import type { Progressing } from "./trial.ts";

const CODES = ["biased", "move-unchecked", "move-checked", "move-fails"];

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

/** It keeps one notice in the run's record, which stops the verdict from being ok until the move has passed. */
export class MoveCheck {
  private job?: Progressing<Check>;

  constructor(
    preset: Preset,
    private readonly record: RunRecord,
  ) {
    this.job = checkingLane(preset, preset.lanes[0]);
    this.tell(PENDING);
  }

  /** Works for about `seconds`, or to the end. */
  async proceed(seconds = Infinity, onProgress?: (share: number) => void): Promise<void> {
    const end = performance.now() + 1000 * seconds;
    while (this.job && performance.now() < end) {
      const next = await this.job.next();
      if (next.done) {
        this.job = undefined;
        this.tell(findingOf(next.value));
      } else onProgress?.(next.value);
    }
  }

  private tell(notice: Finding): void {
    this.record.notices = [...this.record.notices.filter(({ code }) => !CODES.includes(code)), notice];
  }
}
