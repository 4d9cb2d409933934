import { real, type Real } from "../../kernel/index.ts";

/**
 * Gives the Ornstein–Uhlenbeck step p ← keep·p + noise·ξ, with keep = exp(−decay). Written through tanh(decay/2), the
 * two squares sum to 1 in float32 however small the decay.
 */
export function refreshment(decay: Real): { keep: Real; noise: Real } {
  const half = decay.mul(0.5);
  const kept = decay.min(60).neg().exp();
  const tanh = half
    .lt(0.02)
    .select(half.sub(half.mul(half.square()).div(3)), real(1).sub(kept).div(kept.add(1)));
  return { keep: real(1).sub(tanh).div(tanh.add(1)), noise: tanh.sqrt().mul(2).div(tanh.add(1)) };
}
