/**
 * This pass works out once, on the host, what the data alone settle inside loops. A costly value becomes a table, a test
 * that always ends alike becomes a constant, and terms of a sum are added up.
 */
import { compileJavaScript } from "../emit/javascript.ts";
import { kernel } from "../lang/control.ts";
import { walk, type Loop, type Name, type Op, type Operand, type Statement, type Table } from "../lang/ir.ts";
import { tracer } from "../lang/tracer.ts";
import { Bool, Int, Real, bool, int, real } from "../lang/values.ts";
import { Store } from "../lang/vectors.ts";
import {
  blocksOf,
  isCompound,
  madeBy,
  operandsOf,
  rebuilt,
  tripsOf,
  writtenBy,
  type State,
} from "./dataflow.ts";
import { pruned } from "./prune.ts";
import { renamed } from "./rename.ts";

/** A load is cheaper than these. A copy reads a variable, which a loop may have made. */
const COSTLY = new Set<Op>(["div", "sqrt", "exp", "expm1", "log", "log1p", "sin", "cos", "atan", "copy"]);
/** Fewer iterations than this are not worth a kernel, and the tables together hold at most this many values. */
const SIZE = { min: 16, max: 2 ** 23 };

/** Finds all that the tables do not settle. Working memory counts as such. */
function unsettledIn(block: Statement[], outputs: Name[]): Set<State | Operand> {
  const unsettled = new Set<State | Operand>(outputs);
  const visit = (statements: Statement[], guarded: boolean) => {
    for (const s of statements) {
      const inputs = s.kind === "load" && s.memory.space !== "table";
      const depends = inputs || operandsOf(s).some((x) => unsettled.has(x));
      if (s.kind === "loop" && depends) unsettled.add(s.index);
      if (isCompound(s)) blocksOf(s).forEach((inner) => visit(inner, guarded || depends));
      else if (depends || s.kind === "store" || (guarded && writtenBy(s))) unsettled.add(madeBy(s)!);
    }
  };
  for (let size = -1; size < unsettled.size;) {
    size = unsettled.size;
    visit(block, false);
  }
  return unsettled;
}

export const hostTable = (length: number): Table => ({
  space: "table",
  length,
  values: new Float64Array(length),
});

/** Runs what `body` emits on the host. It may write only tables, and must define every name that it uses. */
export function compiledOnHost(body: () => void, outputs: Table[]): () => void {
  const block = pruned(tracer().within([], body), outputs);
  const traced = kernel({ label: "precompute", items: 1 }, () =>
    renamed(block).forEach((s) => tracer().emit(s)),
  );
  const dispatch = compileJavaScript(traced, () => new Float64Array());
  return () => dispatch(0, 0, 0, 0);
}

/** Numbers the iterations of a nest of loops that count from 0. */
const placeIn = (nest: Loop[]) =>
  nest.reduce((flat, loop) => flat.mul(tripsOf(loop)!).add(new Int(loop.index)), int(0));

class Precomputation {
  private readonly unsettled: Set<State | Operand>;
  /** These are the settled names that unsettled statements use. */
  private readonly wanted = new Set<Operand>();
  private readonly costly = new Set<Operand>();
  private readonly tables = new Map<Statement, Table>();
  private readonly totals: Table;
  private readonly summed = new Set<Statement>();
  private room = SIZE.max;

  constructor(
    private readonly block: Statement[],
    private readonly sums: Name[],
  ) {
    this.unsettled = unsettledIn(block, sums);
    this.totals = hostTable(sums.length);
    for (const s of walk(block)) {
      const operands = operandsOf(s);
      if (isCompound(s) || this.unsettled.has(madeBy(s)!)) operands.forEach((x) => this.wanted.add(x));
      if (
        s.kind === "let" &&
        ((s.to.type === "real" && COSTLY.has(s.op)) || operands.some((x) => this.costly.has(x)))
      )
        this.costly.add(s.to);
    }
  }

  result(): Statement[] {
    const trace = tracer();
    const slice = trace.within([], () => this.record(this.block, [], 1));
    if (this.tables.size + this.summed.size === 0) return this.block;
    compiledOnHost(() => slice.forEach((s) => trace.emit(s)), [this.totals, ...this.tables.values()])();
    return trace.within([], () => {
      this.rewrite(this.block, []);
      this.sums.forEach((to, k) =>
        trace.emit({ kind: "increment", to, value: real(this.totals.values[k]).node }),
      );
    });
  }

  /** Emits the settled part of a block. `size` counts the iterations of `nest`, and is NaN if some have no fixed length. */
  private record(block: Statement[], nest: Loop[], size: number, sure = true): void {
    const trace = tracer();
    for (const s of block) {
      if (operandsOf(s).some((x) => this.unsettled.has(x))) {
        // Either side may be taken, so both get their tables, but neither's terms are added up.
        if (s.kind === "branch") this.record([...s.yes, ...s.no], nest, size, false);
      } else if (isCompound(s)) {
        const within = s.kind === "loop" ? [...nest, s] : nest;
        const times = s.kind === "loop" ? (tripsOf(s) ?? NaN) : 1;
        trace.emit(
          rebuilt(s, (inner) => trace.within([], () => this.record(inner, within, size * times, sure))),
        );
      } else if (s.kind === "increment" && sure && this.sums.includes(s.to) && !(size < SIZE.min)) {
        this.summed.add(s);
        new Store(this.totals).increment(this.sums.indexOf(s.to), new Real(s.value));
      } else if (!this.unsettled.has(madeBy(s)!)) {
        trace.emit(s);
        if (s.kind === "let" && size >= SIZE.min && size <= this.room) this.tabulate(s, nest, size);
      }
    }
  }

  private tabulate(s: Statement & { to: Name }, nest: Loop[], size: number): void {
    const isTest = s.to.type === "bool";
    if (!this.wanted.has(s.to) || !(isTest || (s.to.type === "real" && this.costly.has(s.to)))) return;
    const table = hostTable(size);
    this.tables.set(s, table);
    this.room -= size;
    // A test is 1 or −1, so that the places which a branch passes over say nothing.
    new Store(table).set(placeIn(nest), isTest ? new Bool(s.to).select(1, -1) : new Real(s.to));
  }

  private rewrite(block: Statement[], nest: Loop[]): void {
    const trace = tracer();
    for (const s of block) {
      const table = this.tables.get(s);
      if (isCompound(s)) {
        const within = s.kind === "loop" ? [...nest, s] : nest;
        trace.emit(rebuilt(s, (inner) => trace.within([], () => this.rewrite(inner, within))));
      } else if (table && s.kind === "let") {
        const value =
          s.to.type === "real" ? new Store(table).at(placeIn(nest)) : this.test(s.to, table, nest);
        trace.emit(value ? { ...s, op: "copy", args: [value.node] } : s);
      } else if (!this.summed.has(s)) trace.emit(s);
    }
  }

  private test(name: Name, table: Table, nest: Loop[]): Bool | undefined {
    const [holds, fails] = [1, -1].map((outcome) => table.values.includes(outcome));
    if (!(holds && fails)) return bool(holds);
    return this.costly.has(name) ? new Store(table).at(placeIn(nest)).gt(0) : undefined;
  }
}

/** The block must be simplified, and may only add to `sums`. */
export const precomputed = (block: Statement[], sums: Name[]) => new Precomputation(block, sums).result();
