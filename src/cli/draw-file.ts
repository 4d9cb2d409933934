/** This module writes the file that `run --out` streams to. */
import {
  closeSync,
  existsSync,
  fstatSync,
  openSync,
  rmSync,
  statSync,
  truncateSync,
  writeFileSync,
} from "node:fs";
import { version } from "../../package.json";
import {
  checkNpzSize,
  csv,
  netcdf,
  npz,
  posteriorCsv,
  type DrawWriter,
  type Hdf5,
  type Statistics,
} from "../api/files.ts";
import { InputError, linkOf, quote, stepsOf, type Preset } from "../api/links.ts";
import { modelOf } from "../api/models.ts";
import type { Run, Saved } from "../api/runs.ts";
import { notePathOf, readNote, writeNote, type Note } from "./resume-note.ts";
import { spooled } from "./spool.ts";
import { onDisk } from "../node/disk.ts";

interface Options {
  resume: boolean;
  format?: string;
  /** These files must not be written over. */
  inputs: string[];
  /** This is given if the file is NetCDF. */
  hdf5?: Hdf5;
}

/** Sees through links, and through other spellings of a path. */
function isSameFile(a: string, b: string): boolean {
  const [one, other] = [a, b].map((path) => existsSync(path) && statSync(path, { bigint: true }));
  return one && other && one.isFile() && one.ino === other.ino && one.dev === other.dev;
}

export class DrawFile implements DrawWriter {
  readonly resumable: boolean;
  private readonly layout;
  private readonly key: string;
  private readonly note?: Note;
  private marked = false;
  private file?: number;
  private writer?: DrawWriter;

  /** The path is tried at once, but a file that is there is replaced only when the first draw arrives. `whole` is the link's own preset. */
  constructor(
    private readonly path: string,
    private readonly preset: Preset,
    whole: Preset,
    private readonly options: Options,
  ) {
    const { resume, format, inputs, hdf5 } = options;
    const input = inputs.find((each) => isSameFile(each, path) || isSameFile(each, notePathOf(path)));
    if (input !== undefined)
      throw new InputError(
        `The draws would be written over ${input}, which this run reads. Give --out another name.`,
      );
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
    this.key = `${version} ${preset.skipped} ${link} ${format ?? ""}`;
    this.resumable = !hdf5 && !/\.npz$/i.test(path);
    if (format !== undefined && (format !== "posterior" || !this.resumable))
      throw new InputError(
        `--format can only be posterior, for a CSV file, not ${quote(format)} for ${path}. Other formats go by the file's ending.`,
      );
    if (!this.resumable && resume)
      throw new InputError(
        `${hdf5 ? "A NetCDF" : "An NPZ"} file cannot be added to. Use --resume with a CSV file.`,
      );
    if (!this.resumable && !hdf5 && preset.ess === undefined) checkNpzSize(this.layout);
    const existed = existsSync(path);
    onDisk("write", path, () => closeSync(openSync(path, "a")));
    if (!existed) rmSync(path);
    if (resume) this.note = readNote(path, this.key);
  }

  get saved(): Saved | undefined {
    return this.note?.saved;
  }

  step(positions: ArrayLike<number>, statistics?: Statistics): void {
    onDisk("write", this.path, () => (this.writer ??= this.open()).step(positions, statistics));
  }

  async mark(run: Run): Promise<void> {
    const bytes = this.file === undefined ? (this.note?.bytes ?? 0) : fstatSync(this.file).size;
    const { steps } = run.record.sampling.moments;
    writeNote(this.path, { key: this.key, bytes, steps, saved: await run.saved() });
    this.marked = true;
  }

  end(): void {
    onDisk("write", this.path, () => (this.writer ??= this.open()).end());
    if (this.file !== undefined) closeSync(this.file);
    rmSync(notePathOf(this.path), { force: true });
  }

  private openNetcdf(hdf5: Hdf5): DrawWriter {
    const model = modelOf(this.preset.target);
    const program = model && {
      inputs: model.inputs,
      observed: model.outcomes,
      generated: model.generated.names,
      axes: model.axes,
    };
    const diverges = this.preset.lanes[0].traits.requirements.needs.includes("gradient");
    return netcdf(hdf5, this.path, { ...this.layout, diverges }, program);
  }

  private open(): DrawWriter {
    const { bytes = 0, steps = 0 } = this.note ?? {};
    const { format, hdf5 } = this.options;
    // A note that an earlier run left describes a file that is about to be replaced.
    if (!this.note && !this.marked) rmSync(notePathOf(this.path), { force: true });
    if (hdf5) return this.openNetcdf(hdf5);
    // Windows cannot shorten a file that is open for appending.
    if (bytes > 0) truncateSync(this.path, bytes);
    const file = (this.file = openSync(this.path, bytes > 0 ? "a" : "w"));
    const first = this.layout.thin * (steps + 1);
    const layout = { ...this.layout, first, continued: bytes > 0 };
    const sink = (chunk: Uint8Array) => writeFileSync(file, chunk);
    if (this.resumable) return (format ? posteriorCsv : csv)(layout, sink);
    if (layout.ess === undefined) return npz(layout, sink);
    return spooled(
      `${this.path}.${process.pid}.spool`,
      layout.ensembles * layout.walkers * layout.names.length,
      (count) => npz({ ...layout, steps: count }, sink),
      (count) => checkNpzSize({ ...layout, steps: count }),
    );
  }
}
