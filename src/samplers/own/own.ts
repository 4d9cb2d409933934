import type { Feature } from "../../entries/entry.ts";
import { InputError } from "../../entries/input-error.ts";
import { param } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { LIMITS } from "../../models/limits.ts";
import { compileMove, type CompiledMove } from "../../models/move/compile.ts";
import { pack, unpack } from "../../models/pack.ts";
import { independently, inTurn } from "../core/metropolis.ts";
import { defineSampler } from "../core/sampler.ts";
import { differenceMove, extend, independentChains, type Traits } from "../core/traits.ts";
import { MOVE_EXAMPLES } from "./examples.ts";
import { propose } from "./proposal.ts";

/** A short comment on the first line names the move. */
const TITLE = /^\s*\/\/(\P{Cc}{1,25})\r?\n/u;

const compiled = (code: string, dim: number) => compileMove(unpack("sampler.code", code), dim);

function attempt(code: string, dim: number): CompiledMove | InputError {
  try {
    return compiled(code, dim);
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
}

function traitsOf(
  { partners: { length }, needsGradient, gpuUnsupportedReason }: CompiledMove,
  dim: number,
): Traits {
  const needs: Feature[] = needsGradient ? ["gradient"] : [];
  // One partner makes a move like the stretch, and more make one along differences.
  const minWalkers = Math.max(2 * length, dim + (length === 1 ? 1 : 3));
  const base =
    length === 0
      ? independentChains(...needs)
      : extend(differenceMove(dim, ...needs), { requirements: { minWalkers } });
  return extend(base, {
    guarantees: { unproven: true, affineInvariant: false },
    requirements: { float64: gpuUnsupportedReason },
  });
}

export const own = defineSampler({
  id: "own",
  name: "Your own move",
  family: "Your own",
  formula: String.raw`\log r = \log\pi(y) - \log\pi(x) + \texttt{log\_ratio}`,
  about:
    "Write a proposal as Stan statements, and it gets the Metropolis test. Each run also tests whether the move keeps its target.",
  references: [REFERENCES.hastings1970],
  params: { code: param.text("Move", 2 * LIMITS.source, () => pack(MOVE_EXAMPLES["Random walk"])) },

  traits({ code }, dim) {
    const move = attempt(code, dim);
    return move instanceof InputError ? independentChains() : traitsOf(move, dim);
  },
  validate({ code }, dim) {
    const move = attempt(code, dim);
    return move instanceof InputError ? move.message : undefined;
  },
  titleOf({ code }) {
    try {
      return TITLE.exec(unpack("sampler.code", code))?.[1].trim();
    } catch {
      // The link's problems say why it cannot be unpacked.
      return undefined;
    }
  },

  build({ code }, context) {
    const move = compiled(code, context.dim);
    const { length } = move.partners;
    if (length === 0)
      return { passes: independently(context, { propose: (args) => propose(move, args, []) }) };
    const passes = inTurn(context, {
      propose(args) {
        const partners = args.others.pickExchangeably(length, args.random).map(({ x }) => x);
        return propose(move, args, partners);
      },
    });
    return { passes };
  },
});
