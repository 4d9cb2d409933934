import { cemDg, cemIterative, cemMixed, cemOnline, cemParabolic, waves } from "./cem.ts";
import { compressible, gmsdg, gmsfem, pod, resonance, schwarz } from "./nodal.ts";

export const labReproductions = [
  resonance,
  schwarz,
  gmsfem,
  pod,
  compressible,
  cemMixed,
  cemIterative,
  cemParabolic,
  cemDg,
  cemOnline,
  waves,
  gmsdg,
];
