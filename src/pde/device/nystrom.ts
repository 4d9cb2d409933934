/**
 * This module implements scattering by a sound-soft obstacle: the combined potential, by the Nyström method of Kress
 * (1991).
 */
import {
  complex,
  complexLocal,
  complexSum,
  type Complex,
  type ComplexStore,
} from "../../kernel/lib/complex.ts";
import {
  requireThat,
  forEach,
  forEachCell,
  local,
  loop,
  table,
  type Int,
  type Real,
  type Store,
  type Vector,
} from "../../kernel/index.ts";
import { Lu } from "../../kernel/lib/lu.ts";
import { piecewise } from "../../kernel/lib/piecewise.ts";
import { tabulate, total } from "../../numerics/arrays.ts";
import { EULER, regularBessel } from "../../numerics/bessel.ts";
import { pointsIn, type Outline } from "./outline.ts";
import type { Point } from "./sensors.ts";

/** The wavenumber times any distance must stay below this. */
const REACH = 200;
const TURN = 2 * Math.PI;

let fitted: Record<"bessel" | "circle", (x: Real) => Real[]> | undefined;
const fits = () =>
  (fitted ??= {
    bessel: piecewise(regularBessel, REACH),
    circle: piecewise((t) => [Math.cos(t), Math.sin(t)], TURN),
  });

/** Gives H₀ and H₁, of the first kind. */
function hankel(x: Real): [Complex, Complex] {
  requireThat(() => x.lt(REACH));
  const [j0, j1, rest0, rest1] = fits().bessel(x);
  const log = x.log().mul(2 / Math.PI);
  return [
    complex(j0, log.mul(j0).add(rest0)),
    complex(
      j1,
      log
        .mul(j1)
        .sub(j0.div(x).mul(2 / Math.PI))
        .add(rest1),
    ),
  ];
}

export function phase(angle: Real): Complex {
  const size = angle.abs();
  const [cos, sin] = fits().circle(size.sub(size.div(TURN).toInt().toReal().mul(TURN)));
  return complex(cos, angle.lt(0).select(sin.neg(), sin));
}

const dot = (a: Complex, b: Complex) => a.re.mul(b.re).add(a.im.mul(b.im));

/** Gives the field of incident wave number `wave` at a point. */
export type Incident = (point: Complex, wave: Int) => Complex;

export function pointSources(k: number, sources: Point[]): Incident {
  const source = pointsIn(table(sources.flat()));
  return (point, wave) =>
    hankel(point.sub(source(wave)).abs().mul(k))[0]
      .timesI()
      .scale(0.25);
}

/** By the gap between two nodes: what the logarithmic part of the kernel gains over the trapezoid rule. */
function corrections(nodes: number): Float64Array {
  const n = nodes / 2;
  return tabulate(nodes, (d) => {
    const weight =
      -(TURN / n) * total(n - 1, (m) => Math.cos(((m + 1) * d * Math.PI) / n) / (m + 1)) -
      ((-1) ** d * Math.PI) / n ** 2;
    return d === 0 ? weight : weight - (Math.PI / n) * Math.log(4 * Math.sin((d * Math.PI) / nodes) ** 2);
  });
}

export class Scatterer {
  readonly corners: Store;
  private readonly node: (j: Int) => Complex;
  private readonly tangent: (j: Int) => Complex;
  private readonly speeds: Store;
  /** There is a row for each incident wave. */
  private readonly densities: ComplexStore;

  /** `nodes` must be even. */
  constructor(
    outline: Outline,
    z: Vector,
    private readonly nodes: number,
    private readonly k: number,
    private readonly incident: Incident,
    private readonly waves: number,
  ) {
    this.corners = outline.sample(z, nodes);
    this.node = pointsIn(this.corners);
    this.tangent = pointsIn(outline.sample(z, nodes, 1));
    this.speeds = local(nodes);
    forEach(nodes, (j) => this.speeds.set(j, this.tangent(j).abs()));
    const lu = new Lu<Complex>(this.assemble(pointsIn(outline.sample(z, nodes, 2))), nodes);
    lu.factorise();
    this.densities = complexLocal(waves * nodes);
    forEachCell(waves, nodes, (wave, j, flat) =>
      this.densities.set(flat, incident(this.node(j), wave).scale(-2)),
    );
    forEach(waves, (wave) => lu.solve(this.densities.row(wave, nodes)));
  }

  /** Gives the far field of each wave in turn, in each of the directions, which are in radians. */
  farField(angles: number[]): ComplexStore {
    const { nodes, k, waves } = this;
    const direction = pointsIn(table(angles.flatMap((angle) => [Math.cos(angle), Math.sin(angle)])));
    const weights = complexLocal(angles.length * nodes);
    const result = complexLocal(waves * angles.length);
    forEachCell(angles.length, nodes, (m, j, flat) => {
      const strength = dot(this.normal(j), direction(m)).add(this.speeds.at(j));
      const lag = dot(direction(m), this.node(j))
        .mul(-k)
        .sub(Math.PI / 4);
      weights.set(flat, phase(lag).scale(strength.mul(((TURN / nodes) * k) / Math.sqrt(4 * TURN * k))));
    });
    forEachCell(waves, angles.length, (wave, m, flat) => {
      const row = weights.row(m, nodes);
      const density = this.densities.row(wave, nodes);
      result.set(
        flat,
        complexSum(nodes, (j) => row.at(j).mul(density.at(j))),
      );
    });
    return result;
  }

  /** Gives the whole field of one wave. The rule is coarse within a node's spacing of the boundary. */
  totalField(point: Complex, wave: Int): Complex {
    const scattered = complexSum(this.nodes, (j) => {
      const gap = point.sub(this.node(j));
      const r = gap.abs().max(this.speeds.at(j).mul(1.5 / this.nodes));
      return this.kernel(j, gap, r, hankel(r.mul(this.k))).mul(this.densities.row(wave, this.nodes).at(j));
    });
    return scattered.scale(Math.PI / this.nodes).add(this.incident(point, wave));
  }

  /** The normal points outward, and is as long as the tangent. */
  private normal(j: Int): Complex {
    return this.tangent(j).timesI().scale(-1);
  }

  /** Evaluates the integral's kernel from node j to a point `gap` away. */
  private kernel(j: Int, gap: Complex, r: Real, [h0, h1]: Complex[]): Complex {
    return h1
      .timesI()
      .scale(dot(this.normal(j), gap).div(r))
      .add(h0.scale(this.speeds.at(j)))
      .scale(this.k / 2);
  }

  private assemble(bend: (j: Int) => Complex): ComplexStore {
    const { nodes, k } = this;
    const a = complexLocal(nodes * nodes);
    const gains = table(corrections(nodes));
    const h = TURN / nodes;
    forEach(nodes, (i) => {
      const s = this.speeds.at(i);
      const curvature = dot(this.normal(i), bend(i)).div(s.square().mul(TURN));
      const smooth = complex(
        curvature.add(s.mul(k / 2)),
        s
          .mul(k / 2)
          .log()
          .add(EULER)
          .mul(s)
          .mul(k / Math.PI),
      );
      a.set(
        i.mul(nodes + 1),
        smooth.scale(h).add(
          complex(
            1,
            gains
              .at(0)
              .mul(s)
              .mul(k / TURN),
          ),
        ),
      );
      // A pair of nodes shares its Hankel functions.
      loop(i, (j) => {
        const gap = this.node(i).sub(this.node(j));
        const r = gap.abs();
        const waves = hankel(r.mul(k));
        const gain = gains.at(i.sub(j)).div(Math.PI);
        const weighted = waves.map(({ re, im }) => complex(re.mul(h), im.mul(h).add(re.mul(gain))));
        a.set(i.mul(nodes).add(j), this.kernel(j, gap, r, weighted));
        a.set(j.mul(nodes).add(i), this.kernel(i, gap.scale(-1), r, weighted));
      });
    });
    return a;
  }
}
