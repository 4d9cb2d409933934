/**
 * Joins successive loops over one range, and hands a value that is stored straight to the load that follows. A proposal
 * and its density so take one pass over the coordinates, and a workgroup one barrier less. Every sum keeps its order.
 */
import { contested, isCompound, rebuilt, serialised, substituted, tripsOf, type State } from "./dataflow.ts";
import type { Kernel, Loop, Name, Operand, Statement } from "../lang/ir.ts";

const isPlain = (s: Statement) => !isCompound(s) && !["while", "ask", "total"].includes(s.kind);
const isFlat = (s: Statement): s is Loop =>
  s.kind === "loop" && tripsOf(s) !== undefined && s.body.every(isPlain);

/** Maps each index that is the loop's own plus something fixed to the name of that something. */
function offsetsIn({ index, body }: Loop): Map<Operand, string> {
  const offsets = new Map<Operand, string>([[index, ""]]);
  const inner = new Set<Operand>([index]);
  for (const s of body) {
    if (s.kind === "let" && s.op === "add") {
      const [moving, fixed] = offsets.has(s.args[0]) ? s.args : s.args.toReversed();
      if (offsets.has(moving) && !inner.has(fixed))
        offsets.set(s.to, `${offsets.get(moving)}+${serialised(fixed)}`);
    }
    if ("to" in s) inner.add(s.to);
  }
  return offsets;
}

/** Gives `second`'s body after `first`'s, unless an iteration would then see another's work. */
function joined(first: Loop, second: Loop): Loop | undefined {
  if (
    first.parallel !== second.parallel ||
    serialised(first.from) !== serialised(second.from) ||
    tripsOf(first) !== tripsOf(second)
  )
    return undefined;
  const later = second.body.map((s) => substituted(s, (x) => (x === second.index ? first.index : x)));
  const loop = { ...first, body: [...first.body, ...later] };
  const offsets = offsetsIn(loop);
  const aligned = (state: State) => {
    const places = new Set(
      loop.body.flatMap((s) =>
        "index" in s && "memory" in s && s.memory === state ? [offsets.get(s.index)] : [],
      ),
    );
    return places.size === 1 && !places.has(undefined);
  };
  const shared = contested(first.body, later);
  return shared.every(aligned) ? { ...loop, body: forwarded(loop.body, shared) } : undefined;
}

/** Each of `memories` is touched at one place only. */
function forwarded(body: Statement[], memories: State[]): Statement[] {
  const stored = new Map<State, Operand>();
  const known = new Map<Operand, Operand>();
  return body.flatMap((original): Statement[] => {
    const s = substituted(original, (x) => known.get(x) ?? x);
    if (s.kind === "store" && memories.includes(s.memory)) stored.set(s.memory, s.value);
    // WGSL would work out an expression of constants while compiling, and refuse one that overflows.
    if (s.kind !== "load" || stored.get(s.memory)?.kind !== "name") return [s];
    known.set(s.to, stored.get(s.memory) as Name);
    return [];
  });
}

function fusedBlock(block: Statement[]): Statement[] {
  const done: Statement[] = [];
  /** Where the latest loop is, while only plain statements have followed it. */
  let open: number | undefined;
  for (const original of block) {
    const s = isCompound(original) ? rebuilt(original, fusedBlock) : original;
    const first = open === undefined ? undefined : (done[open] as Loop);
    const loop =
      first && isFlat(s) && contested(first.body, done.slice(open! + 1)).length === 0 && joined(first, s);
    if (loop) done.splice(open!, 1);
    done.push(loop || s);
    if (!isPlain(s)) open = isFlat(s) ? done.length - 1 : undefined;
  }
  return done;
}

export const fused = (kernel: Kernel): Kernel => ({ ...kernel, body: fusedBlock(kernel.body) });
