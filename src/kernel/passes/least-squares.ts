/**
 * This pass replaces a long sum of squared residuals by its sufficient statistics. If each residual is affine in a few
 * unknowns θ, with coefficients that the data settle, the sum is |A(θ, 1)|², and the triangular factor of A gives the
 * same sum in a row for each unknown.
 */
import { cumsum, range, sort, sum } from "d3-array";
import { triangularRows, type SparseRow } from "../../numerics/algebra/givens.ts";
import { loop, variable } from "../lang/control.ts";
import {
  walk,
  workOf,
  type Loop,
  type Memory,
  type Name,
  type Operand,
  type Statement,
  type Table,
} from "../lang/ir.ts";
import { tracer } from "../lang/tracer.ts";
import { Real, real, type Int } from "../lang/values.ts";
import { Store, table, vector, type Vector } from "../lang/vectors.ts";
import {
  blocksOf,
  isCompound,
  madeBy,
  operandsOf,
  rebuilt,
  statesOf,
  substituted,
  tripsOf,
  writtenBy,
  type State,
} from "./dataflow.ts";
import { compiledOnHost, hostTable } from "./precompute.ts";
import { pruned } from "./prune.ts";

const MIN_ROWS = 64;
const MAX_UNKNOWNS = 2048;
/** Finding the coefficients may take this many operations, and so may factorising them. */
const SET_UP = 1e9;
/** An entry of the factor takes about this many operations, and the sum must get this many times cheaper. */
const COST = { entry: 6, gain: 2 };
/** A residual is probed this far out, where its constant part is lost in rounding and leaves the coefficient whole. */
const PROBE = 2 ** 200;
const OTHER = 2;

/** Gives each value's degree in what comes from outside the loop: 0 for data, 1 if it is affine, and else `OTHER`. */
function degreesIn(s: Loop): (x: Operand) => number {
  const written = statesOf(s.body, writtenBy);
  const degrees = new Map<State | Operand, number>([[s.index, 0]]);
  for (const inner of walk(s.body))
    if (inner.kind === "loop" || inner.kind === "let" || inner.kind === "load" || inner.kind === "declare")
      degrees.set(inner.kind === "loop" ? inner.index : inner.to, 0);
  const of = (x: Operand) =>
    x.kind === "constant" ? 0 : (degrees.get(x) ?? (x.type === "real" && !written.has(x) ? 1 : OTHER));
  function degreeOf(inner: Statement): number {
    const [a, b, c] = operandsOf(inner).map(of);
    if (inner.kind === "load")
      return a > 0 || written.has(inner.memory) ? OTHER : Number(inner.memory.space !== "table");
    if (inner.kind !== "let" || inner.op === "copy" || inner.op === "neg") return a;
    if (inner.op === "add" || inner.op === "sub") return Math.max(a, b);
    if (inner.op === "mul") return Math.min(OTHER, a + b);
    if (inner.op === "div" && b === 0) return a;
    if (inner.op === "select" && a === 0) return Math.max(b, c);
    return a || b || c ? OTHER : 0;
  }
  let changed = true;
  function raise(x: State, degree: number): void {
    if (!(degree > degrees.get(x)!)) return;
    degrees.set(x, degree);
    changed = true;
  }
  function visit(block: Statement[], guarded: boolean): void {
    for (const inner of block) {
      if (!isCompound(inner)) raise(madeBy(inner)!, guarded ? OTHER : degreeOf(inner));
      else {
        const varies = guarded || operandsOf(inner).some((x) => of(x) > 0);
        if (inner.kind === "loop" && varies) raise(inner.index, OTHER);
        blocksOf(inner).forEach((each) => visit(each, varies));
      }
    }
  }
  while (changed) {
    changed = false;
    visit(s.body, false);
  }
  return of;
}

/** Reads a term as the square of an affine residual times factors that the loop does not change, if it is one. */
function squareIn(s: Loop, term: Operand, degreeOf: (x: Operand) => number) {
  const makers = new Map<unknown, Statement>(s.body.map((inner) => [madeBy(inner), inner]));
  const scalings: ((total: Real) => Real)[] = [];
  function peeled(x: Operand, power: number): Operand {
    const maker = makers.get(x);
    if (maker?.kind !== "let" || degreeOf(x) < OTHER) return x;
    const { op, args } = maker;
    const [inner, outer] = op === "mul" && !makers.has(args[0]) ? args.toReversed() : args;
    if (op !== "neg" && ((op !== "mul" && op !== "div") || makers.has(outer))) return x;
    for (let k = 0; k < power; k++)
      scalings.push((total) => (op === "neg" ? total.neg() : total[op](new Real(outer))));
    return peeled(inner, power);
  }
  const square = makers.get(peeled(term, 1));
  if (square?.kind !== "let" || square.op !== "mul" || square.args[0] !== square.args[1]) return undefined;
  const residual = peeled(square.args[0], 2);
  if (degreeOf(residual) !== 1 || !makers.has(residual)) return undefined;
  return { residual, scaled: (total: Real) => scalings.reduce((x, scale) => scale(x), total) };
}

/** These are the unknowns of a residual, and a kernel on the host that gives it for each row at any values of them. */
class Residuals {
  readonly unknowns: Vector[] = [];
  readonly work: number;
  private readonly inputs = new Map<Operand | Memory, Table>();
  private readonly results: Table;
  private readonly probe: Statement[];

  constructor(s: Loop, residual: Operand) {
    this.results = hostTable(tripsOf(s)!);
    const store: Statement = { kind: "store", memory: this.results, index: s.index, value: residual };
    const slice = pruned([{ ...s, body: [...s.body, store] }], [this.results]);
    const own = new Set<unknown>(
      [...walk(slice)].map((inner) => (inner.kind === "loop" ? inner.index : madeBy(inner))),
    );
    const trace = tracer();
    const onHost = (block: Statement[]): Statement[] =>
      trace.within([], () => {
        for (const original of block) {
          const inner = substituted(original, (x) =>
            x.kind === "constant" || own.has(x) ? x : new Store(this.standIn(x)).at(0).node,
          );
          if (inner.kind === "load" && inner.memory.space !== "table")
            inner.memory = this.standIn(inner.memory);
          trace.emit(isCompound(inner) ? rebuilt(inner, onHost) : inner);
        }
      });
    this.probe = onHost(slice);
    this.work = workOf(slice);
  }

  get width(): number {
    return sum(this.unknowns, ({ length }) => length);
  }

  /** Gives the rows where the residual depends on each unknown, with the coefficients. The constant part comes last. */
  columns(): { rows: number[]; values: number[] }[] {
    const run = compiledOnHost(() => this.probe.forEach((s) => tracer().emit(s)), [this.results]);
    const results = this.results.values;
    run();
    const constant = results.slice();
    const columns = [...this.inputs.values()].flatMap(({ values: input }) =>
      Array.from(input, (_, j) => {
        input[j] = PROBE;
        run();
        input[j] = 0;
        const rows: number[] = [];
        for (let i = 0; i < results.length; i++) if (results[i] !== constant[i]) rows.push(i);
        return { rows, values: rows.map((i) => (results[i] - constant[i]) / PROBE) };
      }),
    );
    return [...columns, { rows: range(constant.length), values: Array.from(constant) }];
  }

  private standIn(source: Name | Memory): Table {
    if (!this.inputs.has(source)) {
      this.inputs.set(source, hostTable("space" in source ? source.length : 1));
      this.unknowns.push("space" in source ? new Store(source) : vector(1, () => new Real(source)));
    }
    return this.inputs.get(source)!;
  }
}

/** The sparsest columns are eliminated first, which keeps the factor of a model with groups sparse. */
function factorOf(residuals: Residuals, count: number): SparseRow[] | undefined {
  const columns = residuals.columns();
  if (!columns.every(({ values }) => values.every(Number.isFinite))) return undefined;
  const order = sort(range(columns.length), (j) => columns[j].rows.length);
  const rows = range(count).map((): SparseRow => ({ columns: [], values: [] }));
  order.forEach((j, place) =>
    columns[j].rows.forEach((i, k) => {
      rows[i].columns.push(place);
      rows[i].values.push(columns[j].values[k]);
    }),
  );
  return triangularRows(rows, columns.length, SET_UP)?.map((row) => ({
    ...row,
    columns: row.columns.map((place) => order[place]),
  }));
}

function emitSquares(factor: SparseRow[], unknowns: Vector[], add: (square: Real) => void): void {
  const parts = [...unknowns, vector(1, () => 1)];
  const theta = new Store({ space: "private", length: sum(parts, ({ length }) => length) });
  let offset = 0;
  for (const part of parts) {
    const start = offset;
    if (part.length === 1) theta.set(start, part.at(0));
    else loop(part.length, (i) => theta.set(i.add(start), part.at(i)));
    offset += part.length;
  }
  const lengths = factor.map(({ columns }) => columns.length);
  const starts = table([0, ...cumsum(lengths)]);
  const columns = table(factor.flatMap((row) => row.columns));
  const values = table(factor.flatMap((row) => row.values));
  loop(factor.length, (i) => {
    const total = variable(real(0));
    const span: [Int, Int] = [starts.at(i).toInt(), starts.at(i.add(1)).toInt()];
    loop(
      span,
      (k) => total.increment(values.at(k).mul(theta.at(columns.at(k).toInt()))),
      Math.max(...lengths),
    );
    (tracer().block.at(-1) as Loop).likelyTrips = sum(lengths) / lengths.length;
    add(total.get().square());
  });
}

function reduced(s: Loop, objective: Name): Statement[] {
  const count = tripsOf(s) ?? 0;
  const isTerm = (inner: Statement) => inner.kind === "increment" && inner.to === objective;
  if (count < MIN_ROWS || !s.body.some(isTerm)) return [s];
  const degreeOf = degreesIn(s);
  const replacements: Statement[] = [];
  function isReplaced(term: Statement): boolean {
    const square = isTerm(term) && squareIn(s, operandsOf(term)[0], degreeOf);
    if (!square) return false;
    const residuals = new Residuals(s, square.residual);
    const { width, work, unknowns } = residuals;
    if (width > MAX_UNKNOWNS || COST.gain * width > count || width * work > SET_UP) return false;
    const factor = factorOf(residuals, count);
    if (!factor || COST.gain * COST.entry * sum(factor, ({ columns }) => columns.length) > work) return false;
    tracer().within(replacements, () =>
      emitSquares(factor, unknowns, (x) =>
        tracer().emit({ kind: "increment", to: objective, value: square.scaled(x).node }),
      ),
    );
    return true;
  }
  const body = s.body.filter((inner) => !isReplaced(inner));
  return [...replacements, { ...s, body }];
}

/** The block must be simplified, and may only add to `objective`. */
export const withSufficientStatistics = (block: Statement[], objective: Name) =>
  block.flatMap((s) => (s.kind === "loop" ? reduced(s, objective) : [s]));
