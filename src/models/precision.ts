import { HostLowering } from "./host-lowering.ts";
import { lowering } from "./lowering.ts";

/**
 * Sends the model to the CPU. `reason` follows the words "this model". What is computed once from the data is in float64
 * on any engine, and does not count.
 */
export function requireFloat64(reason: string): void {
  const pass = lowering();
  if (pass.boundsCheck || !(pass instanceof HostLowering)) pass.state.needsFloat64 = reason;
}
