import { affine } from "./affine.ts";
import { bias } from "./bias.ts";
import { collapse } from "./collapse.ts";
import { diagnostics } from "./diagnostics.ts";
import { dimension } from "./dimension.ts";
import { ensembles } from "./ensembles.ts";
import { gradients } from "./gradients.ts";
import { mesh } from "./mesh.ts";
import { modes } from "./modes.ts";
import { move } from "./move.ts";
import { multiscale } from "./multiscale.ts";
import { screening } from "./screening.ts";

export const LESSONS = [
  ensembles,
  affine,
  dimension,
  gradients,
  modes,
  bias,
  move,
  mesh,
  collapse,
  diagnostics,
  multiscale,
  screening,
];
