/**
 * This pass is array contraction. Where loops over one range fill an array and use it element by element, they become
 * one loop and the array becomes a variable. A named vector then costs what its expression would cost in place.
 */
import { walk, type Loop, type Memory, type Name, type Operand, type Statement } from "../lang/ir.ts";
import { tracer } from "../lang/tracer.ts";
import { real } from "../lang/values.ts";
import {
  isCompound,
  observedIn,
  readBy,
  rebuilt,
  statesOf,
  tripsOf,
  writtenBy,
  type State,
} from "./dataflow.ts";
import { renamed } from "./rename.ts";

interface Effects {
  written: Set<State>;
  observed: Set<State>;
  touched: Set<State>;
}

const known = new WeakMap<Statement, Effects>();

function effectsOf(s: Statement): Effects {
  if (!known.has(s)) {
    const written = statesOf([s], writtenBy);
    const observed = observedIn([s]);
    known.set(s, { written, observed, touched: new Set([...written, ...observed]) });
  }
  return known.get(s)!;
}

/** Gives the state on which the order of two statements tells. It does not where both only add. */
function conflicts(first: Statement, second: Statement): State[] {
  const [a, b] = [first, second].map(effectsOf);
  return [...a.touched].filter(
    (state) =>
      b.touched.has(state) &&
      (a.written.has(state) || b.written.has(state)) &&
      (a.observed.has(state) || b.observed.has(state)),
  );
}

const isMemory = (state: State): state is Memory => "space" in state;

/** Gives the loops that use `seed`, with the other arrays that those write and share, if all go element by element. */
function groupOf(block: Statement[], seed: Memory): { loops: Loop[]; arrays: Set<Memory> } | undefined {
  const usersOf = (state: State) => block.filter((s) => effectsOf(s).touched.has(state));
  const arrays = new Set([seed]);
  const members = new Set<Loop>();
  for (const array of arrays)
    for (const s of usersOf(array)) {
      if (array.space !== "private" || s.kind !== "loop" || tripsOf(s) !== seed.length) return undefined;
      const accesses = [...walk(s.body)].filter((inner) => "memory" in inner && inner.memory === array);
      if (accesses.some((access) => "index" in access && access.index !== s.index)) return undefined;
      members.add(s);
      for (const state of effectsOf(s).written)
        if (isMemory(state) && usersOf(state).length > 1) arrays.add(state);
    }
  const loops = block.filter((s): s is Loop => members.has(s as Loop));
  const isFilledFirst = (array: Memory) => {
    const first = loops.flatMap(({ body }) => body).find((s) => effectsOf(s).touched.has(array));
    return first?.kind === "store";
  };
  return [...arrays].every(isFilledFirst) ? { loops, arrays } : undefined;
}

function withVariables(block: Statement[], variables: Map<State | undefined, Name>): Statement[] {
  return block.map((s) => {
    if (isCompound(s)) return rebuilt(s, (inner) => withVariables(inner, variables));
    const variable = variables.get(writtenBy(s) ?? readBy(s));
    if (variable && s.kind === "load") return { kind: "let", to: s.to, op: "copy", args: [variable] };
    return variable && s.kind === "store" ? { kind: "assign", to: variable, value: s.value } : s;
  });
}

/** The joined loop takes the place of the last, so each earlier one must be able to pass what lies between. */
function contractedAbout(block: Statement[], seed: Memory): Statement[] {
  const group = groupOf(block, seed);
  if (!group) return block;
  const { loops, arrays } = group;
  const last = loops.at(-1)!;
  const canWait = (loop: Loop) =>
    block
      .slice(block.indexOf(loop) + 1, block.indexOf(last) + 1)
      .every((later) => conflicts(loop, later).every((state) => arrays.has(state as Memory)));
  if (!loops.every(canWait)) return block;
  const variables = new Map<State, Name>([...arrays].map((array) => [array, tracer().name("real")]));
  const body = [
    ...[...variables.values()].map((to): Statement => ({ kind: "declare", to, value: real(0).node })),
    ...loops.flatMap((loop) =>
      renamed(withVariables(loop.body, variables), new Map<Operand, Operand>([[loop.index, last.index]])),
    ),
  ];
  return block.flatMap((s) => (s === last ? [{ ...last, body }] : loops.includes(s as Loop) ? [] : [s]));
}

/** The block must be simplified, so that its loops count from 0. Later arrays go first, as they may free earlier ones. */
export const contracted = (block: Statement[]) =>
  [...statesOf(block, writtenBy)].filter(isMemory).reduceRight(contractedAbout, block);
