import { closeSync, existsSync, openSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { checkFileSize, decoded } from "../models/data/text.ts";
import { LIMITS } from "../models/limits.ts";
import { csv } from "../run/files/csv.ts";
import { checkNpzSize, npz } from "../run/files/npz.ts";
import { isProject, openProject } from "../run/files/project.ts";
import type { DrawWriter } from "../run/files/writer.ts";
import { percent, whole } from "../run/format.ts";
import { parseLink, type Settings } from "../run/link.ts";
import { withModel } from "../run/model.ts";
import { linkOf, presetOf, type Preset } from "../run/preset.ts";
import { InputError } from "../run/problems.ts";
import { complete, stepsOf } from "../run/sample.ts";
import { summaryText } from "./report.ts";
import { onDisk, print, progressLine } from "./terminal.ts";

interface Flags {
  json?: boolean;
  out?: string;
  model?: string;
  data?: string;
}

/** The path is tried at once, but a file that is there is replaced only when the first draw arrives. */
function drawFile(path: string, preset: Preset): DrawWriter {
  const { lanes, target, thin } = preset;
  if (lanes.length > 1)
    throw new InputError(
      "--out takes the draws of one sampler, and this link is a race. Run each lane by itself.",
    );
  const steps = stepsOf(preset);
  const layout = {
    ...preset,
    names: target.names,
    interacting: lanes[0].traits.interacting,
    link: linkOf({ ...preset, steps }),
    steps: Math.floor(steps / thin),
    first: thin,
  };
  const format = /\.npz$/i.test(path) ? npz : csv;
  if (format === npz) checkNpzSize(layout);
  const existed = existsSync(path);
  onDisk("write", path, () => closeSync(openSync(path, "a")));
  if (!existed) rmSync(path);

  let file: number;
  let writer: DrawWriter | undefined;
  const open = () => {
    file = openSync(path, "w");
    return format(layout, (bytes) => writeFileSync(file, bytes));
  };
  return {
    step: (positions) => onDisk("write", path, () => (writer ??= open()).step(positions)),
    end() {
      onDisk("write", path, () => writer?.end());
      closeSync(file);
    },
  };
}

function textOf(path: string | undefined): string | undefined {
  if (path === undefined) return undefined;
  checkFileSize(
    path,
    onDisk("read", path, () => statSync(path).size),
    LIMITS.dataFile,
  );
  return decoded(
    path,
    onDisk("read", path, () => readFileSync(path)),
    LIMITS.dataFile,
  );
}

/** `model` is a Stan program, or a project file whose keys the link's override. */
function settingsOf(link: string, { model, data }: Flags): Settings {
  const source = textOf(model);
  const project = source !== undefined && isProject(source) ? openProject(model!, source) : undefined;
  return withModel(
    { ...project, ...parseLink(link) },
    { model: project ? undefined : source, data: textOf(data) },
  );
}

export async function run(link: string, flags: Flags): Promise<void> {
  const { json, out } = flags;
  const preset = presetOf(settingsOf(link, flags));
  const file = out === undefined ? undefined : drawFile(out, preset);
  const progress = progressLine();
  const summary = await complete(
    preset,
    {
      onStep: file && (({ positions }) => file.step(positions)),
      onSetUp: ({ label, share }) => progress.show(`${label}: ${percent(share)}`),
      onProgress: ({ iteration, total }) => progress.show(`Iteration ${whole(iteration)} of ${whole(total)}`),
    },
    (race) => race.summary(),
  ).finally(progress.clear);
  file?.end();
  print(summary, json, summaryText);
}
