/** This module reads a table of draws into a store, a line at a time. */
import { finding, type Finding } from "../../entries/findings.ts";
import { InputError } from "../../entries/input-error.ts";
import { listed, whole } from "../../numerics/format.ts";
import { isMissing, numberFormats, type NumberFormat } from "../../tables/cells.ts";
import { checkWidth, headOf, layoutOf, repeatsHeader, sampleOf, type Layout } from "../../tables/layout.ts";
import { filledIn, rowsOf, type Row } from "../../tables/records.ts";
import { layoutNotices } from "../../tables/table.ts";
import { checkFileSize, linesOf } from "../../tables/text.ts";
import { endsWarmup, StanSettings } from "./cmdstan.ts";
import { columnsOf, flagOf, isRole, type Columns } from "./columns.ts";
import { CHAIN_LIMITS, type ChainFile } from "./file.ts";
import { LongForm, STATISTICS } from "./long-form.ts";
import { checkColumns, type Chain, type ChainStore } from "./store.ts";

/** A header may have this many labels and statistics beyond the limit on parameters. */
const SPARE_COLUMNS = 32;

class TableReader {
  private readonly columns: Columns;
  private readonly formats: NumberFormat[];
  /** The decimal mark is a point, so that most cells can be read by the language itself. */
  private readonly pointed: boolean;
  private readonly settings: StanSettings;
  private readonly generates: boolean;
  private readonly long?: LongForm;
  private readonly places?: Int32Array;
  private readonly draw;
  private chains = new Map<string, Chain>();
  /** So many more rows are to be passed over, and so many have been. */
  private leading = 0;
  private skipped = 0;
  private parts = 1;
  /** This tells the file's ensembles from those of other files. */
  private readonly firstId: number;
  private readonly notices: string[];

  constructor(
    private readonly file: ChainFile,
    private readonly layout: Layout,
    head: Row[],
    private readonly store: ChainStore,
  ) {
    const { header, delimiter } = layout;
    const sample = head.filter(
      (row) => this.isBody(row) && row.remark === undefined && !repeatsHeader(row, layout),
    );
    const link = head.find(({ remark }) => remark?.startsWith(" walkerlab run "))?.remark;
    const columns = (this.columns = columnsOf(header, sample, link !== undefined));
    const commas = sample.some(({ cells }) => cells.some((cell) => /^[-+−]?\d+,\d/.test(cell)));
    // No sampler sets off its thousands.
    const formatOf = numberFormats(sample, header.length, commas ? ";" : ",");
    this.formats = header.map((_, j) => formatOf(j));
    this.pointed = delimiter === "," || !commas;
    this.settings = new StanSettings(header);
    this.generates = columns.generates || /\btarget=stan\b/.test(link ?? "");
    this.notices = layoutNotices(layout);
    if (columns.long || columns.indices.length > 0) {
      checkFileSize(`${file.name}, which has a row for each value,`, file.size, CHAIN_LIMITS.longForm);
      if (columns.order < 0)
        throw new InputError(
          `${file.name} has a row for each value, but does not number the draws. Add a column called draw.`,
        );
      this.long = new LongForm(file.name, !columns.long);
    } else if (columns.names.length > 0) {
      this.places = store.placesOf(file.name, columns.names);
    } else {
      throw new InputError(
        `${file.name} has no parameter columns of numbers. Its header should read chain,draw, and then the parameters.`,
      );
    }
    this.firstId = store.chains.length;
    this.draw = store.blankDraw();
  }

  /** `unfinished` says that the row is the last, and lacks its line end. */
  take(row: Row, unfinished: boolean): void {
    const { layout, columns } = this;
    if (row.line === layout.top.line) return void (this.leading = this.settings.leadingRows);
    if (row.remark !== undefined) return this.hear(row.remark);
    if (!this.isBody(row) || (!row.cells[0] && filledIn(row.cells) === 0 && !row.quoted)) return;
    if (repeatsHeader(row, layout)) return this.beginPart();
    if (unfinished && row.cells.length < layout.header.length)
      return void this.notices.push(`Line ${row.line} is unfinished, and was left out.`);
    checkWidth(this.file.name, row, layout.header);
    if (this.leading-- > 0 || (columns.warmup >= 0 && flagOf(row.cells[columns.warmup])))
      return void this.skipped++;
    if (this.long) this.takeValues(row, this.long);
    else this.takeDraw(row);
  }

  end(): Finding[] {
    const { file, columns, layout, notices, skipped } = this;
    this.long?.pourInto(this.store, (key) => this.chainOf(key));
    const named = (places: number[]) => listed(places.map((j) => layout.header[j] || `column ${j + 1}`));
    if (skipped > 0)
      notices.push(
        `${whole(skipped)} ${skipped > 1 ? "rows" : "row"} before the draws, such as warm-up, ${skipped > 1 ? "were" : "was"} left out.`,
      );
    if (columns.wordy.length > 0)
      notices.push(`These columns hold text, and were left out: ${named(columns.wordy)}.`);
    if (columns.unused.length > 0)
      notices.push(`These columns are no parameters, and were left out: ${named(columns.unused)}.`);
    if (columns.logDensity >= 0 && layout.header[columns.logDensity] !== "lp__")
      notices.push(`${named([columns.logDensity])} was judged as the log density.`);
    const weighted = `${file.name} has weights, in .log_weight, which these estimates ignore. Resample the draws first.`;
    return [
      this.settings.notMarkov(file.name) ?? [],
      layout.header.includes(".log_weight") ? finding("bad", "weighted-draws", weighted) : [],
      notices.map((notice) => finding("ok", "left-out", notice)),
    ].flat();
  }

  private isBody({ line }: Row): boolean {
    return line > this.layout.top.line && this.layout.subheads.every((each) => each.line !== line);
  }

  private hear(comment: string): void {
    this.settings.hear(comment);
    if (!endsWarmup(comment)) return;
    for (const chain of this.chains.values()) {
      chain.dropped = true;
      this.skipped += chain.length;
    }
    this.chains = new Map();
    this.leading = 0;
  }

  /** Files that were joined end to end are separate chains, unless a column says otherwise. */
  private beginPart(): void {
    this.leading = this.settings.leadingRows;
    if (this.columns.chain >= 0) return;
    this.chains = new Map();
    this.parts++;
  }

  private fault({ line, cells }: Row, j: number): InputError {
    return new InputError(
      `${this.file.name}, line ${line}, column ${this.layout.header[j]}: ${this.formats[j].complaint(cells[j])}. Correct it, or remove the row.`,
    );
  }

  private number(cell: string | undefined, j: number): number | undefined {
    const quick = this.pointed && cell ? Number(cell) : NaN;
    // The language also reads 0x10 and the like, which have a letter in second place.
    if (Number.isFinite(quick) && !(cell![0] === "0" && cell![1] > "9")) return quick;
    return this.formats[j].number(cell);
  }

  private value(row: Row, j: number, lenient: boolean): number {
    const cell = row.cells[j];
    const value = this.number(cell, j);
    if (value !== undefined && (lenient || Number.isFinite(value))) return value;
    // R and pandas write NaN as a missing value.
    if (lenient && this.columns.chain >= 0 && this.columns.generates && (cell === "" || cell === "NA"))
      return NaN;
    throw this.fault(row, j);
  }

  private label(row: Row, j: number): string {
    if (j < 0) return "";
    if (!row.cells[j]) throw this.fault(row, j);
    return String(this.number(row.cells[j], j) ?? row.cells[j]);
  }

  private keyOf(row: Row): string {
    return `${this.label(row, this.columns.ensemble)}\n${this.label(row, this.columns.chain)}`;
  }

  private chainOf(key: string): Chain {
    const known = this.chains.get(key);
    if (known) return known;
    const { file, store, parts } = this;
    const [ensemble, chain] = key.split("\n");
    const label = chain
      ? `chain ${chain} of ${file.name}`
      : parts > 1
        ? `part ${parts} of ${file.name}`
        : file.name;
    const group = this.columns.interacting ? `${this.firstId}/${ensemble}` : undefined;
    const opened = store.open(file.name, label, group, this.settings.maxDepth);
    this.chains.set(key, opened);
    return opened;
  }

  private takeDraw(row: Row): void {
    const { columns, draw, generates } = this;
    const { parameters } = columns;
    const chain = this.chainOf(this.keyOf(row));
    for (let k = 0; k < parameters.length; k++)
      draw.values[this.places![k]] = this.value(row, parameters[k], generates);
    draw.at = columns.order < 0 ? chain.length : this.value(row, columns.order, false);
    draw.line = row.line;
    draw.logDensity = this.statistic(row, columns.logDensity);
    draw.divergent = this.statistic(row, columns.divergent);
    draw.energy = this.statistic(row, columns.energy);
    draw.depth = this.statistic(row, columns.depth);
    this.store.add(chain, draw);
  }

  private takeValues(row: Row, long: LongForm): void {
    const { parameters, names, indices, order, long: roles } = this.columns;
    const place = { chain: this.keyOf(row), at: this.value(row, order, false), line: row.line };
    const add = (stem: string, axes: number[], j: number) => {
      const index = axes.map((axis) => row.cells[axis]).filter((cell) => !isMissing(cell));
      const name = index.length > 0 ? `${stem}[${index}]` : stem;
      long.add({ ...place, name, value: this.value(row, j, this.generates) });
    };
    const { header } = this.layout;
    if (roles) add(this.label(row, roles.variable), parameters, roles.value);
    else
      parameters.forEach((j, k) =>
        add(
          names[k],
          indices.filter((axis) => header[axis].startsWith(`${names[k]}_dim_`)),
          j,
        ),
      );
    for (const [name, role] of STATISTICS) {
      const j = this.columns[role];
      if (j >= 0) long.add({ ...place, name, value: this.statistic(row, j) });
    }
  }

  private statistic({ cells }: Row, j: number): number {
    return j < 0 ? NaN : (this.number(cells[j], j) ?? flagOf(cells[j]) ?? NaN);
  }
}

/** Gives the findings of the reading itself. `chunks` are the file's, from its start. */
export function readDelimited(file: ChainFile, chunks: Iterable<Uint8Array>, store: ChainStore): Finding[] {
  const lines = linesOf(file.name, chunks);
  const head = headOf(lines);
  const first = head.find((line) => /^[^#]/.test(line)) ?? "";
  const columns = first.replace(/"[^"]*"/g, "").split(/[,;\t]/).length;
  if (columns > CHAIN_LIMITS.columns + SPARE_COLUMNS) checkColumns(file.name, columns);
  const layout = layoutOf(file.name, head, isRole);
  const reader = new TableReader(file, layout, sampleOf(head, layout.delimiter), store);
  function* all() {
    yield* head;
    yield* lines;
  }
  // A file that ends its last line has a blank row after it.
  let previous: Row | undefined;
  for (const row of rowsOf(file.name, all(), layout.delimiter)) {
    if (previous) reader.take(previous, false);
    previous = row;
  }
  reader.take(previous!, true);
  return reader.end();
}
