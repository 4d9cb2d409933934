/** This module judges types from the text alone, for expressions that may not be evaluated. */
import { childrenOf, type Expression } from "./syntax/ast.ts";
import { leavesOf } from "./tuples.ts";
import type { Value } from "./value.ts";

type Scope = ReadonlyMap<string, Value>;

const GIVES_INTS =
  /^(size|num_elements|rows|cols|dims|to_int|rank|choose|int_step|logical_.*|is_nan|is_inf|sort_indices_.*|.*_int_array|csr_extract_[uv]|(bernoulli|binomial|beta_binomial|beta_neg_binomial|poisson|neg_binomial|categorical|multinomial|dirichlet_multinomial|hypergeometric|discrete_range|ordered|hmm_latent).*_rng)$/;
const LIKE_ALL =
  /^(abs|min|max|sum|prod|append_array|cumulative_sum|(rising|falling)_factorial|elt_multiply|elt_divide|add|subtract|multiply|divide|minus|plus)$/;
const LIKE_FIRST = /^(rep_array|head|tail|segment|reverse|sort_asc|sort_desc|to_array_1d)$/;

export const isComparison = (node: Expression) => node.kind === "binary" && /^([<>]=?|[=!]=)$/.test(node.op);

/** Gives the variable that an expression names, or the element of a tuple in one. */
export function named(node: Expression, scope: Scope): Value | undefined {
  if (node.kind === "variable") return scope.get(node.name);
  const whole = node.kind === "slot" ? named(node.args[0], scope) : undefined;
  return node.kind === "slot" && whole?.dims.length === 0 ? whole.slots?.[node.place] : undefined;
}

interface Typed {
  base: string;
  slots?: Typed[];
}

const baseAt = (type: Typed | undefined, path: number[]) =>
  path.reduce((whole, place) => whole?.slots?.[place], type)?.base;

/** Says whether an expression is an int or an array of them. Of a tuple, it judges the slot at `path`. */
export function holdsInts(node: Expression, scope: Scope, path: number[] = []): boolean {
  const ints = (child: Expression) => holdsInts(child, scope, path);
  switch (node.kind) {
    case "number":
      return node.integer;
    case "variable":
      return baseAt(scope.get(node.name), path) === "int";
    case "slot":
      return holdsInts(node.args[0], scope, [node.place, ...path]);
    case "tuple":
      return path[0] in node.args && holdsInts(node.args[path[0]], scope, path.slice(1));
    case "indexed":
      return ints(node.of);
    case "unary":
      return node.op === "!" || ints(node.args[0]);
    case "binary":
      return isComparison(node) || /[&|]/.test(node.op) || (!node.op.includes("^") && node.args.every(ints));
    case "conditional":
      return node.args.slice(1).every(ints);
    case "call": {
      const given = node.args.map((arg) => holdsInts(arg, scope));
      const promotions = ({ parameters }: { parameters: { base: string }[] }) =>
        parameters.filter(({ base }, k) => given[k] && base !== "int").length;
      const [own] = (node.definitions ?? [])
        .filter(({ parameters }) => parameters.length === given.length)
        .filter(({ parameters }) => parameters.every(({ base }, k) => given[k] || base !== "int"))
        .sort((a, b) => promotions(a) - promotions(b));
      if (own) return baseAt(own.returns, path) === "int";
      if (node.name === "csr_extract") return path[0] > 0;
      if (LIKE_FIRST.test(node.name)) return ints(node.args[0]);
      return GIVES_INTS.test(node.name) || (LIKE_ALL.test(node.name) && given.every(Boolean));
    }
    default:
      return node.kind === "array" && node.args.every(ints);
  }
}

export const isAutodiffValue = (value: Value) =>
  leavesOf(value).some(({ base, autodiff, varying }) => base !== "int" && (autodiff ?? varying));

/** Says whether Stan would differentiate an expression. It goes by where variables are declared, whatever they hold. */
export function isAutodiff(node: Expression, scope: Scope): boolean {
  if (holdsInts(node, scope)) return false;
  const value = named(node, scope);
  return value ? isAutodiffValue(value) : childrenOf(node).some((child) => isAutodiff(child, scope));
}
