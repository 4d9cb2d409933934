/** This module knows the names that Stan has, or once had, so that none of them is taken for a slip of the pen. */
import { DISTRIBUTIONS } from "./distributions.ts";

const SUFFIX = /_(lu?p[dm]f|l?c?cdf|lc?cdf_unnorm|c?cdf_log|log|rng|qf|log_qf)$/;

const OTHER_FUNCTIONS = [
  /^(arg|conj|norm|polar|proj|get_imag|get_real|to_complex|(inv_)?fft2?|complex_\w+)$/,
  /^(eigen\w+|(generate_)?laplace_\w+|if_else|get_lp|wiener_\w+|integrate_1d_\w+)$/,
];

/** Says whether Stan gives the name a meaning. The name that is spelt most like it would then mean something else. */
export function isStanName(name: string): boolean {
  const families = [name, name.replace(SUFFIX, "")];
  return (
    families.some((family) => DISTRIBUTIONS.has(family)) ||
    OTHER_FUNCTIONS.some((pattern) => pattern.test(name))
  );
}
