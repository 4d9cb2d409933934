import { bimodal1d } from "./bimodal-1d.ts";
import { bimodal2d } from "./bimodal-2d.ts";
import { elliptic2param } from "./elliptic-2param.ts";
import { linear3d } from "./linear-3d.ts";
import { linearOde } from "./linear-ode.ts";

export const families = {
  "Small inverse problems": [bimodal1d, bimodal2d, linear3d, elliptic2param, linearOde],
};
