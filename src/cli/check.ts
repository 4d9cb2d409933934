import { CHECK_VERDICTS, checkColumns, checkPreset, type Check, type TargetCheck } from "../api/check.ts";
import { InputError, isLabLink, presetOf } from "../api/links.ts";
import { percent } from "../api/views.ts";
import { tableOf } from "./report.ts";
import { settingsOf } from "./inputs.ts";
import type { Flags } from "./run.ts";
import { print, progressLine } from "./terminal.ts";

/** The longest bar has this many characters. */
const BAR = 20;

/** Draws how far each tenth of the target is from holding its tenth of the walkers. */
function barsOf({ name, exact, moved }: NonNullable<TargetCheck["shown"]>): string[] {
  const gains = moved.tenths.map((share, k) => share - exact.tenths[k]);
  const largest = Math.max(...gains.map(Math.abs));
  const lines = gains.map((gain, k) => {
    const bar = "#".repeat(Math.round((BAR * Math.abs(gain)) / largest));
    const [left, right] = gain < 0 ? [bar, ""] : ["", bar];
    const excess = `${gain < 0 ? "" : "+"}${(1000 * gain).toFixed(0)}%`;
    return `${`${10 * k}–${10 * k + 10}`.padStart(6)} ${excess.padStart(6)} ${left.padStart(BAR)}|${right}`;
  });
  return ["", `Too few or too many walkers, by the target's percentile of ${name}:`, ...lines];
}

function checkText({ lanes, link, verdict, message, targets, decisive }: Check): string {
  if (lanes) return lanes.map(checkText).join("\n\n");
  const shown = targets[decisive];
  const remarks = targets
    .filter((each) => each.verdict !== "exact")
    .map((each) => `- ${each.name}: ${each.message.replace(/\p{Cc}/gu, " ")}`);
  return [
    link,
    "",
    tableOf(checkColumns, targets, 2),
    ...(remarks.length > 0 ? ["", ...remarks] : []),
    ...(shown.verdict === "biased" ? barsOf(shown.shown!) : []),
    "",
    `${CHECK_VERDICTS[verdict].title}. ${message}`,
  ].join("\n");
}

export async function check(link: string, flags: Flags): Promise<void> {
  const settings = settingsOf(link, flags);
  if (isLabLink(settings))
    throw new InputError("This link is a case of the solver lab, which has no sampler to check.");
  const progress = progressLine();
  const result = await checkPreset(presetOf(settings), (share) =>
    progress.show(`Checking: ${percent(share)}`),
  ).finally(progress.clear);
  print(result, flags.json, checkText);
}
