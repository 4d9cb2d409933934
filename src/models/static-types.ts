/** This module judges types from the text alone, for expressions that may not be evaluated. */
import { childrenOf, type Expression } from "./syntax/ast.ts";
import type { Value } from "./value.ts";

type Scope = ReadonlyMap<string, Value>;

const GIVES_INTS =
  /^(size|num_elements|rows|cols|dims|to_int|rank|choose|int_step|is_nan|is_inf|sort_indices_.*|.*_int_array|csr_extract_[uv]|(bernoulli|binomial|beta_binomial|beta_neg_binomial|poisson|neg_binomial|categorical|multinomial|dirichlet_multinomial|hypergeometric|discrete_range|ordered|hmm_latent).*_rng)$/;
const LIKE_ALL =
  /^(abs|min|max|sum|prod|append_array|cumulative_sum|add|subtract|multiply|divide|minus|plus)$/;
const LIKE_FIRST = /^(rep_array|head|tail|segment|reverse|sort_asc|sort_desc|to_array_1d)$/;

export const isComparison = (node: Expression) => node.kind === "binary" && /^([<>]=?|[=!]=)$/.test(node.op);

/** Says whether an expression is an int or an array of them. */
export function holdsInts(node: Expression, scope: Scope): boolean {
  const ints = (child: Expression) => holdsInts(child, scope);
  switch (node.kind) {
    case "number":
      return node.integer;
    case "variable":
      return scope.get(node.name)?.base === "int";
    case "indexed":
      return ints(node.of);
    case "unary":
      return node.op === "!" || ints(node.args[0]);
    case "binary":
      return isComparison(node) || /[&|]/.test(node.op) || (!node.op.includes("^") && node.args.every(ints));
    case "conditional":
      return node.args.slice(1).every(ints);
    case "call": {
      const given = node.args.map(ints);
      const promotions = ({ parameters }: { parameters: { base: string }[] }) =>
        parameters.filter(({ base }, k) => given[k] && base !== "int").length;
      const [own] = (node.definitions ?? [])
        .filter(({ parameters }) => parameters.length === given.length)
        .filter(({ parameters }) => parameters.every(({ base }, k) => given[k] || base !== "int"))
        .sort((a, b) => promotions(a) - promotions(b));
      if (own) return own.returns?.base === "int";
      if (LIKE_FIRST.test(node.name)) return given[0];
      return GIVES_INTS.test(node.name) || (LIKE_ALL.test(node.name) && given.every(Boolean));
    }
    default:
      return node.kind === "array" && node.args.every(ints);
  }
}

/** Says whether Stan would differentiate an expression. It goes by where variables are declared, whatever they hold. */
export function isAutodiff(node: Expression, scope: Scope): boolean {
  if (holdsInts(node, scope)) return false;
  if (node.kind !== "variable") return childrenOf(node).some((child) => isAutodiff(child, scope));
  const value = scope.get(node.name);
  return value?.autodiff ?? value?.varying ?? false;
}
