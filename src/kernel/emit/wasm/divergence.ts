/**
 * This analysis finds which of a kernel's values differ between the items that run side by side, and where those items
 * part ways.
 */
import { blocksOf, isCompound, operandsOf, type Compound, type State } from "../../passes/dataflow.ts";
import type { Kernel, Memory, Name, Op, Operand, Statement } from "../../lang/ir.ts";
import { SIMD_WIDTH } from "./simd-width.ts";

/** This is a block that only some of the slots may be running. The whole body is one that all are. */
export type Region = Statement[];

export const isLocal = ({ space }: Memory) => space === "private" || space === "shared";

export class Divergence {
  private readonly varying = new Set<Operand>();
  /** These are the regions that hold every use of a variable or a local memory, from the outermost in. */
  private homes = new Map<State, Region[]>();
  /** A slot that has left one of these may come back, and find its memory. */
  private readonly revisited = new Set<Region>();

  private readonly item: Name;

  constructor({ item, body }: Kernel, together: boolean) {
    this.item = item;
    if (together) this.varying.add(item);
    for (let known = 0; known < this.varying.size;) {
      known = this.varying.size;
      this.homes = new Map();
      this.visit(body, [body], false);
    }
  }

  varies = (x: Operand): boolean => this.varying.has(x);

  /** Says whether this divides the item by a multiple of the slots, as in finding a walker's ensemble. All get the same. */
  isSharedQuotient({ op, args: [a, b] }: { op: Op; args: Operand[] }): boolean {
    return op === "div" && a === this.item && b.kind === "constant" && b.value % SIMD_WIDTH === 0;
  }

  diverges(s: Compound): boolean {
    const exits = s.kind === "loop" ? s.body.filter(({ kind }) => kind === "while") : [];
    return [s, ...exits].flatMap(operandsOf).some(this.varies);
  }

  /** Says whether the slots that sit out `region` will never look at `state`, so that writes to it need no mask. */
  isConfined(state: State, region: Region): boolean {
    return this.homes.get(state)!.at(-1) === region && ("kind" in state || !this.revisited.has(region));
  }

  private mark(name: Name, varies: boolean): void {
    if (varies) this.varying.add(name);
  }

  private visit(block: Statement[], regions: Region[], inLoop: boolean): void {
    for (const s of block) {
      const tainted = operandsOf(s).some(this.varies) && !(s.kind === "let" && this.isSharedQuotient(s));
      if (isCompound(s)) {
        if (s.kind === "loop") this.mark(s.index, this.varies(s.from));
        for (const inner of blocksOf(s)) {
          if (inLoop) this.revisited.add(inner);
          this.visit(inner, this.diverges(s) ? [...regions, inner] : regions, inLoop || s.kind === "loop");
        }
      } else if (s.kind === "declare") {
        this.homes.set(s.to, regions);
        this.mark(s.to, tainted);
      } else if (s.kind === "assign" || s.kind === "increment") {
        this.mark(s.to, tainted || !this.isConfined(s.to, regions.at(-1)!));
      } else if ("to" in s) this.mark(s.to, tainted || (s.kind === "load" && isLocal(s.memory)));
      if ("memory" in s)
        this.homes.set(
          s.memory,
          (this.homes.get(s.memory) ?? regions).filter((region, k) => region === regions[k]),
        );
    }
  }
}
