/** Runs part of a model once on the host, in float64, with every index tested and every operation counted. */
import { isCompound, rebuilt } from "../kernel/flow.ts";
import { Int, Store, demanding, kernel, when, type Bool, type RealLike } from "../kernel/index.ts";
import { walk, type Statement } from "../kernel/ir.ts";
import { compileJavaScript } from "../kernel/javascript.ts";
import { tracer } from "../kernel/tracer.ts";
import { ModelError, type Span } from "./error.ts";
import { LIMITS, count } from "./limits.ts";
import { Pass, fail, type Ledger } from "./pass.ts";

/** Memory that kernels and the host both see. Only a kernel on the host may write it. */
export const hostMemory = (values: Float64Array) =>
  new Store({ space: "table", length: values.length, values });

interface Watch {
  span: Span;
  reason(x: number, high: number): string;
}

/** The first watch that failed, counted from 1, with the two numbers for its message. */
class Tripwire {
  private readonly watches: Watch[] = [];
  private readonly record = new Float64Array(3);
  private readonly memory = hostMemory(this.record);

  add(watch: Watch, condition: Bool, ...numbers: RealLike[]): void {
    const values = [this.watches.push(watch), ...numbers];
    when(condition.not().and(this.memory.at(0).eq(0)), () => values.forEach((x, k) => this.memory.set(k, x)));
  }

  get fault(): ModelError | undefined {
    const [which, x, high] = this.record;
    const watch = this.watches[which - 1];
    return watch && new ModelError(watch.reason(x, high), { from: watch.span.from, to: watch.span.to });
  }
}

export const OUT_OF_DOMAIN = "A logarithm, root, power or quotient here is undefined.";
/** What compiling a kernel costs, as a number of operations. */
const COMPILING = 20_000;
const TEST = 1 / 8;

export class HostPass extends Pass {
  override readonly unset = NaN;
  private readonly errors = new Tripwire();
  private readonly rejections = new Tripwire();
  private readonly longest = new Map<Span, Float64Array>();
  private readonly spent = new Float64Array(1);
  private readonly fuel = hostMemory(this.spent);
  /** Where each stretch of the traced code came from, so that the loop which ran out of fuel can be named. */
  private readonly origins = new Map<Statement, Span>();

  /** A survey takes both ways at each branch that depends on a parameter, and so meets every index that any run can. */
  constructor(
    ledger: Ledger,
    private readonly survey = false,
  ) {
    super(ledger);
  }

  /** Throws if the program is wrong. Otherwise says what it cost, and the first reason for a density of zero. */
  execute(body: () => void, allowance = LIMITS.work): { work: number; rejection?: ModelError } {
    let trivial = false;
    const traced = kernel({ label: "model", items: 1 }, () =>
      this.run(() => {
        const block = tracer().within([], () => demanding((ok) => this.require(ok, OUT_OF_DOMAIN), body));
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
    for (const [span, [most]] of this.longest) this.ledger.lengths.set(span, most);
    return { work: this.spent[0] + COMPILING, rejection: this.rejections.fault };
  }

  override at<T>(span: Span, work: () => T): T {
    const { block } = tracer();
    const start = block.length;
    const result = super.at(span, work);
    for (const s of block.slice(start))
      if (s.kind === "loop" && !this.origins.has(s)) this.origins.set(s, span);
    return result;
  }

  override require(condition: Bool, reason: string): void {
    this.rejections.add({ span: this.span, reason: () => reason }, condition);
  }

  override branch(condition: Bool, varying: boolean, yes: () => void, no?: () => void): void {
    if (!varying || !this.survey) return when(condition, yes, no);
    yes();
    no?.();
  }

  protected override watch(x: Int, low: Int, high: Int, reason: Watch["reason"]): void {
    this.errors.add({ span: this.span, reason }, x.ge(low).and(x.le(high)), x.toReal(), high.toReal());
  }

  protected override measure(n: Int, most: number): number {
    if (!this.longest.has(this.span)) this.longest.set(this.span, new Float64Array(1));
    const cell = hostMemory(this.longest.get(this.span)!);
    cell.set(0, cell.at(0).max(n.toReal()));
    return most;
  }

  /** Emits a block in which each loop pays for all its iterations as it begins, and runs only if it can. */
  private metered(block: Statement[], allowance: number): void {
    const trace = tracer();
    const reason = () =>
      `This takes more than the limit of ${count(LIMITS.work)} operations. Shorten the loops, or use fewer data.`;
    for (const s of block) {
      const emit = () =>
        trace.emit(
          isCompound(s) ? rebuilt(s, (inner) => trace.within([], () => this.metered(inner, allowance))) : s,
        );
      if (s.kind !== "loop") {
        emit();
        continue;
      }
      const [from, to] = [s.from, s.to].map((end) => new Int(end).toReal());
      this.fuel.increment(
        0,
        to
          .sub(from)
          .max(0)
          .mul(1 + weightOf(s.body)),
      );
      const affordable = this.fuel.at(0).le(allowance);
      this.errors.add({ span: this.origins.get(s) ?? this.span, reason }, affordable);
      when(affordable, emit);
    }
  }
}

const sizeOf = (block: Statement[]) =>
  [...walk(block)].filter((s) => s.kind === "let" && s.to.type === "real").length;

/** The operations in one iteration, short of its inner loops. Most tests and branches are only the host's, and count for less. */
function weightOf(block: Statement[], store = 1): number {
  let weight = 0;
  for (const s of block) {
    if (s.kind === "branch") weight += TEST + weightOf(s.yes, TEST) + weightOf(s.no, TEST);
    else weight += s.kind === "let" && s.to.type === "bool" ? TEST : s.kind === "store" ? store : 1;
  }
  return weight;
}
