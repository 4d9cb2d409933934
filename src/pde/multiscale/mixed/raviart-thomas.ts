/**
 * This module implements the mixed problem with the flux given on the boundary, and with either velocity mass. Any flux
 * of the right divergence is corrected by the curl of a stream function, whose energy is that of bilinear elements with
 * the coefficient 1/κ.
 */
import { solverOn } from "../../../numerics/algebra/ldl.ts";
import { Assembler, multiply, transpose } from "../../../numerics/algebra/sparse.ts";
import { filled, minus, type Vector } from "../../../numerics/algebra/vectors.ts";
import { gridOf } from "../core/grid.ts";
import { assemble, forEachCell, innerNodes, laplacian, LINE_MASS, meshOf, patchOf } from "../core/q1.ts";
import { bottomFace, faceCount, leftFace, LUMPED_MASS, sideOf, velocityMass } from "./faces.ts";
import { levelled } from "./flow.ts";

export function raviartThomas(kappa: Vector, lumped: boolean) {
  const n = sideOf(kappa);
  const whole = patchOf(meshOf(gridOf(n, 1)));
  const mass = velocityMass(kappa, lumped);
  const differences = new Assembler(faceCount(n), whole.nodes.length);
  forEachCell(whole, (cell, [corner, right, above]) => {
    differences.add(leftFace(n, cell), above, 1);
    differences.add(leftFace(n, cell), corner, -1);
    differences.add(bottomFace(n, cell), corner, 1);
    differences.add(bottomFace(n, cell), right, -1);
  });
  const curl = differences.build();
  const rotation = transpose(curl);
  const solve = solverOn(
    assemble(whole, laplacian(lumped ? LUMPED_MASS : LINE_MASS), (cell) => 1 / kappa[cell]),
    innerNodes(whole),
  );
  return {
    mass,
    /** `rim` is zero on the inner faces, and its net outflow is the sum of `source`. */
    flux(source: Vector, rim = filled(faceCount(n))): Vector {
      // What a cell has to spare goes on to the right, or at the end of a row upwards.
      const flux = rim.slice();
      for (let cell = 0; cell < n * n - 1; cell++) {
        const left = leftFace(n, cell);
        const bottom = bottomFace(n, cell);
        flux[cell % n < n - 1 ? left + 1 : bottom + n] +=
          source[cell] + flux[left] - flux[left + 1] + flux[bottom] - flux[bottom + n];
      }
      return minus(flux, multiply(curl, solve(multiply(rotation, multiply(mass, flux)))));
    },
    pressure(flux: Vector): Vector {
      const drops = multiply(mass, flux);
      const p = filled(n * n);
      for (let cell = 1; cell < n * n; cell++)
        p[cell] =
          cell % n > 0 ? p[cell - 1] - drops[leftFace(n, cell)] : p[cell - n] - drops[bottomFace(n, cell)];
      return levelled({ open: false }, p);
    },
  };
}
