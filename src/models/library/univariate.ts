/** This module vectorises the distributions of one number. */
import { unchecked, type Real } from "../../kernel/index.ts";
import { fail } from "../lowering.ts";
import { broadcast, eachIndex, toReal, typeName, type Value } from "../value.ts";
import { CONTINUOUS } from "./continuous.ts";
import { checkDomain, checkInteger, type Distribution } from "./density.ts";
import { DISCRETE } from "./discrete.ts";
import type { Univariate } from "./family.ts";
import { wiener } from "./wiener.ts";

export const UNIVARIATE: Record<string, Univariate> = { ...CONTINUOUS, ...DISCRETE, wiener };

/** Calls `body` for each observation, with a number for each argument. Those beyond the family's own are not tested. */
export function observations(
  name: string,
  args: Value[],
  body: (xs: Real[]) => void,
  untested = 0,
  family = UNIVARIATE[name],
): void {
  const domains = Object.entries(family.args).map(([arg, domain], k) => ({
    domain,
    what: `The ${k === 0 ? "outcome" : arg} of ${name}`,
  }));
  args.forEach((arg, k) => {
    if (arg.dims.length > 1)
      fail(
        `${name} takes numbers, vectors and one-dimensional arrays, not ${typeName(arg)}. Use to_vector, or a loop.`,
      );
    if (domains[k]?.domain.integer) checkInteger(arg, domains[k].what);
  });
  const { dims, at } = broadcast(args, `The arguments of ${name}`);
  eachIndex(dims, (index) => {
    const xs = at(index).map(toReal);
    domains.forEach(({ domain, what }, k) => k >= untested && checkDomain(xs[k], domain, what));
    body(xs);
  });
}

export function vectorised(name: string, family: Univariate): Distribution {
  const { args, terms, constant, support } = family;
  return {
    arity: Object.keys(args).length,
    discrete: Object.values(args)[0].integer ?? false,
    write: (values, sink) =>
      observations(
        name,
        values,
        (xs) => {
          if (support)
            sink.confine(support(...xs), `The outcome is outside the range that this ${name} allows.`);
          unchecked(() => [
            ...terms(...xs),
            ...(constant && !sink.proportional ? [constant(...xs)] : []),
          ]).forEach(sink.add);
        },
        0,
        family,
      ),
  };
}
