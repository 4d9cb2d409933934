/** Runs part of a model once on the host, in float64, with every index tested and every operation counted. */
import { isCompound, rebuilt } from "../kernel/passes/dataflow.ts";
import {
  Int,
  Store,
  bool,
  withRequirements,
  kernel,
  when,
  type Bool,
  type Real,
  type RealLike,
} from "../kernel/index.ts";
import { walk, type Loop, type Statement } from "../kernel/lang/ir.ts";
import { compileJavaScript } from "../kernel/emit/javascript.ts";
import { tracer } from "../kernel/lang/tracer.ts";
import { ModelError, type Span } from "./error.ts";
import { LIMITS, count } from "./limits.ts";
import { Lowering, fail, type CompileState } from "./lowering.ts";

/** Wraps memory that kernels and the host both see. Only a kernel on the host may write it. */
export const hostMemory = (values: Float64Array) =>
  new Store({ space: "table", length: values.length, values });

interface Watch {
  span: Span;
  reason(x: number, high: number): string;
}

/** This records the first watch that failed, counted from 1, with the two numbers for its message. */
class FirstError {
  private readonly watches: Watch[] = [];
  private readonly record = new Float64Array(3);
  private readonly memory = hostMemory(this.record);

  add(watch: Watch, condition: Bool, ...numbers: RealLike[]): void {
    const values = [this.watches.push(watch), ...numbers];
    when(condition.not().and(this.memory.at(0).eq(0)), () => values.forEach((x, k) => this.memory.set(k, x)));
  }

  get isClear(): Bool {
    return this.memory.at(0).eq(0);
  }

  get fault(): ModelError | undefined {
    const [which, x, high] = this.record;
    const watch = this.watches[which - 1];
    return watch && new ModelError(watch.reason(x, high), { from: watch.span.from, to: watch.span.to });
  }
}

export const OUT_OF_DOMAIN = "A logarithm, root, power or quotient here is undefined.";
/** Compiling a kernel costs about this many operations. */
const COMPILING = 20_000;
const TEST = 1 / 8;
/** Only the short loops of random variates end early, and they pay for this many iterations. */
const EARLY_END = 2;
/** Smaller linear algebra is counted like any other code. */
const MIN_DENSE = 10_000;

export class HostLowering extends Lowering {
  override readonly unset = NaN;
  private readonly errors = new FirstError();
  private readonly rejections = new FirstError();
  /** This records the first value that was undefined, used or not. */
  readonly undefinedValues = new FirstError();
  private readonly longest = new Map<Span, Float64Array>();
  private readonly spent = new Float64Array(1);
  private readonly opBudget = hostMemory(this.spent);
  /**
   * This says where each stretch of the traced code came from, so that the loop which spent the budget of operations
   * can be named.
   */
  private readonly origins = new Map<Statement, Span>();
  /** These blocks pay a fixed price, in place of counting their loops. */
  private readonly prices = new Map<Statement, number>();

  /**
   * A bounds check takes both ways at each branch that depends on a parameter, and so meets every index that any run
   * can.
   */
  constructor(
    state: CompileState,
    override readonly boundsCheck = false,
  ) {
    super(state);
  }

  /** Throws if the program is wrong. Otherwise says what it cost, and the first reason for a density of zero. */
  execute(body: () => void, allowance = LIMITS.work): { work: number; rejection?: ModelError } {
    let trivial = false;
    const traced = kernel({ label: "model", items: 1 }, () =>
      this.run(() => {
        const block = tracer().within([], () =>
          withRequirements((ok) => this.require(ok, OUT_OF_DOMAIN), body),
        );
        trivial = block.length === 0;
        if (allowance < 0 || sizeOf(block) > LIMITS.statements)
          fail(
            `The model compiles to more than the limit of ${count(LIMITS.statements)} statements. Write repeated terms as a loop.`,
          );
        this.metered(block, allowance);
      }),
    );
    if (trivial) return { work: 0 };
    compileJavaScript(traced, () => new Float64Array())(0, 0, 0, 0);
    if (this.errors.fault) throw this.errors.fault;
    for (const [span, [max]] of this.longest)
      this.state.lengths.set(span, Math.max(max, this.state.lengths.get(span) ?? 0));
    return { work: this.spent[0] + COMPILING, rejection: this.rejections.fault };
  }

  override at<T>(span: Span, work: () => T): T {
    const { block } = tracer();
    const start = block.length;
    const result = super.at(span, work);
    for (const s of block.slice(start)) if (isCompound(s) && !this.origins.has(s)) this.origins.set(s, span);
    return result;
  }

  override require(condition: Bool, reason: string): void {
    this.rejections.add({ span: this.span, reason: () => reason }, condition);
  }

  override branch(condition: Bool, varying: boolean, yes: () => void, no?: () => void): void {
    if (!varying || !this.boundsCheck) return when(condition, yes, no);
    when(bool(true), yes);
    if (no) when(bool(true), no);
  }

  override dense(products: number, body: () => void): void {
    if (products < MIN_DENSE) return body();
    when(bool(true), body);
    const block = tracer().block.at(-1)!;
    this.prices.set(block, products / LIMITS.productsPerOperation);
    this.origins.set(block, this.span);
  }

  override noteDomain(condition: () => Bool): void {
    this.undefinedValues.add({ span: this.span, reason: () => OUT_OF_DOMAIN }, condition());
  }

  protected override watch(x: Int, low: Int, high: Int, reason: Watch["reason"]): void {
    this.errors.add({ span: this.span, reason }, x.ge(low).and(x.le(high)), x.toReal(), high.toReal());
  }

  protected override measure(n: Int, max: number): number {
    if (!this.longest.has(this.span)) this.longest.set(this.span, new Float64Array(1));
    const cell = hostMemory(this.longest.get(this.span)!);
    cell.set(0, cell.at(0).max(n.toReal()));
    return max;
  }

  /** Emits a block in which each loop pays for all its iterations as it begins, and runs only if it can. */
  private metered(block: Statement[], allowance: number, outer = this.span): void {
    const trace = tracer();
    const reason = () =>
      `This takes more than the limit of ${count(Math.max(allowance, LIMITS.work))} operations. Shorten the loops, or use fewer data.`;
    for (const s of block) {
      const price = this.prices.get(s);
      const span = this.origins.get(s) ?? outer;
      const emit = () =>
        trace.emit(
          isCompound(s) && !price
            ? rebuilt(s, (inner) => trace.within([], () => this.metered(inner, allowance, span)))
            : s,
        );
      const cost = price ?? (s.kind === "loop" ? costOf(s) : undefined);
      if (cost === undefined) {
        emit();
        continue;
      }
      this.opBudget.increment(0, cost);
      const affordable = this.opBudget.at(0).le(allowance);
      this.errors.add({ span, reason }, affordable);
      when(affordable, emit);
    }
  }
}

function costOf({ from, to, body }: Loop): Real {
  const [first, end] = [from, to].map((x) => new Int(x).toReal());
  return end
    .sub(first)
    .max(0)
    .min(body.some(({ kind }) => kind === "while") ? EARLY_END : Infinity)
    .mul(1 + weightOf(body));
}

const sizeOf = (block: Statement[]) =>
  [...walk(block)].filter((s) => s.kind === "let" && s.to.type === "real").length;

/**
 * Counts the operations in one iteration, short of its inner loops. Most tests and branches are only the host's, and
 * count for less.
 */
function weightOf(block: Statement[], store = 1): number {
  let weight = 0;
  for (const s of block) {
    if (s.kind === "branch" && s.condition.kind === "constant") weight += weightOf(s.yes, store);
    else if (s.kind === "branch") weight += TEST + weightOf(s.yes, TEST) + weightOf(s.no, TEST);
    else weight += s.kind === "let" && s.to.type === "bool" ? TEST : s.kind === "store" ? store : 1;
  }
  return weight;
}
