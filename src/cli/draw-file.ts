/**
 * This module writes the file that `run --out` streams to, and the note beside it from which an interrupted run goes
 * on.
 */
import {
  closeSync,
  existsSync,
  fstatSync,
  ftruncateSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { deserialize, serialize } from "node:v8";
import { version } from "../../package.json";
import { checkNpzSize, csv, npz, type DrawWriter } from "../api/files.ts";
import { InputError, linkOf, stepsOf, type Preset } from "../api/links.ts";
import type { Run, Saved } from "../api/runs.ts";
import { spooled } from "./spool.ts";
import { onDisk } from "./terminal.ts";

interface Note {
  /** This says which run the note belongs to, and which release wrote it. */
  key: string;
  /** This is the length of the file so far. */
  bytes: number;
  steps: number;
  saved: Saved;
}

export class DrawFile implements DrawWriter {
  readonly resumable: boolean;
  private readonly layout;
  private readonly key: string;
  private readonly note?: Note;
  private file?: number;
  private writer?: DrawWriter;

  /** The path is tried at once, but a file that is there is replaced only when the first draw arrives. `whole` is the link's own preset. */
  constructor(
    private readonly path: string,
    preset: Preset,
    whole: Preset,
    resume: boolean,
  ) {
    const { lanes, target, thin } = preset;
    if (lanes.length > 1)
      throw new InputError(
        "--out takes the draws of one sampler, and this link is a race. Run each lane by itself.",
      );
    const steps = stepsOf(preset);
    const link = linkOf({ ...whole, steps });
    this.layout = {
      ...preset,
      names: target.names,
      interacting: lanes[0].traits.schedule.interacting,
      link,
      steps: Math.floor(steps / thin),
      first: thin,
    };
    this.key = `${version} ${preset.skipped} ${link}`;
    this.resumable = !/\.npz$/i.test(path);
    if (!this.resumable && resume)
      throw new InputError("An NPZ file cannot be added to. Use --resume with a CSV file.");
    if (!this.resumable && preset.ess === undefined) checkNpzSize(this.layout);
    const existed = existsSync(path);
    onDisk("write", path, () => closeSync(openSync(path, "a")));
    if (!existed) rmSync(path);
    if (resume) this.note = this.readNote();
  }

  get saved(): Saved | undefined {
    return this.note?.saved;
  }

  step(positions: ArrayLike<number>): void {
    onDisk("write", this.path, () => (this.writer ??= this.open()).step(positions));
  }

  /** The note is replaced whole or not at all, so a run may be killed at any moment. */
  async mark(run: Run): Promise<void> {
    const bytes = this.file === undefined ? (this.note?.bytes ?? 0) : fstatSync(this.file).size;
    const note = serialize({
      key: this.key,
      bytes,
      steps: run.record.sampling.moments.steps,
      saved: await run.saved(),
    } satisfies Note);
    onDisk("write", this.notePath, () => {
      writeFileSync(`${this.notePath}.new`, note);
      renameSync(`${this.notePath}.new`, this.notePath);
    });
  }

  end(): void {
    onDisk("write", this.path, () => (this.writer ??= this.open()).end());
    closeSync(this.file!);
    rmSync(this.notePath, { force: true });
  }

  private get notePath(): string {
    return `${this.path}.resume`;
  }

  private readNote(): Note | undefined {
    if (!existsSync(this.notePath)) return undefined;
    const note = onDisk("read", this.notePath, () => deserialize(readFileSync(this.notePath)) as Note);
    if (note.key === this.key && note.bytes <= (statSync(this.path, { throwIfNoEntry: false })?.size ?? 0))
      return note;
    throw new InputError(
      `${this.notePath} is of another link or release, or ${this.path} has been cut since. Give the same link, or leave out --resume to begin again.`,
    );
  }

  private open(): DrawWriter {
    const { bytes = 0, steps = 0 } = this.note ?? {};
    const file = (this.file = openSync(this.path, bytes > 0 ? "a" : "w"));
    if (bytes > 0) ftruncateSync(file, bytes);
    const first = this.layout.thin * (steps + 1);
    const layout = { ...this.layout, first, continued: bytes > 0 };
    const sink = (chunk: Uint8Array) => writeFileSync(file, chunk);
    if (this.resumable) return csv(layout, sink);
    if (layout.ess === undefined) return npz(layout, sink);
    return spooled(
      `${this.path}.${process.pid}.spool`,
      layout.ensembles * layout.walkers * layout.names.length,
      (count) => npz({ ...layout, steps: count }, sink),
      (count) => checkNpzSize({ ...layout, steps: count }),
    );
  }
}
