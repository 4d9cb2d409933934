import { msfemParabolic, nonlinearMs, upscaling } from "./blockwise.ts";
import { cemCg, cemDg, cemDgOnline, cemMixed, cemWave } from "./cem.ts";
import { adaptive, cemMixedIter, macrodispersion, mixed, mixedStochastic, msfv, primitive } from "./mixed.ts";
import { em, fem, msfem, msfemGlobal, msfvem, pumGlobal } from "./nodal.ts";
import { gmsdg, gmsfem, gmsfemParametric, gmsfemPod, lsm, rbLsm, schwarzPcg } from "./spectral.ts";

export const solvers = [
  [fem, msfem, msfvem, msfemGlobal, pumGlobal, em],
  [upscaling, nonlinearMs, msfemParabolic],
  [gmsfem, gmsfemParametric, lsm, rbLsm, schwarzPcg, gmsfemPod, gmsdg],
  [cemCg, cemDg, cemDgOnline, cemWave, cemMixed],
  [mixed, mixedStochastic, msfv, cemMixedIter],
  [primitive, adaptive, macrodispersion],
].flat();
