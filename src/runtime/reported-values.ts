/**
 * This module converts between the coordinates that samplers move and the values that people read, where a target has
 * both.
 */
import {
  buffer,
  hostFunction,
  kernel,
  local,
  vector,
  view,
  type Buffer,
  type Store,
} from "../kernel/index.ts";
import { MoveTracer } from "../samplers/core/move-tracer.ts";
import type { Report, Target } from "../targets/target.ts";
import { InputError, remove } from "../entries/input-error.ts";
import { replicasOf } from "../samplers/core/shape.ts";
import type { Simulation } from "./simulation.ts";

/** The buffer has a row of `width` values for each walker, which is current after `refresh`. */
export interface Reported {
  buffer: Buffer;
  width: number;
  refresh(): void;
}

export async function reporting(simulation: Simulation): Promise<Reported> {
  const { engine, context } = simulation;
  const { target, dim, shape } = context;
  const { positions } = context.buffers;
  const replicas = replicasOf(shape);
  const { report } = target.display;
  if (!report) return { buffer: positions, width: dim, refresh() {} };
  const items = replicas * shape.walkers;
  const { names, write, generated } = report;
  const width = names.length + (generated?.names.length ?? 0);
  const values = buffer("reported values", items * width);
  const dispatch = await engine.compile(
    kernel({ label: "report", items }, (row, args) => {
      const x = view(positions).row(row, dim);
      const out = view(values).row(row, width);
      write(x, out.slice(0, names.length));
      if (!generated) return;
      const walker = context.kernels.walker(row.div(shape.walkers), row.mod(shape.walkers));
      const random = walker.random(context.kernels.passArguments(args), generated.stream);
      generated.write(x, out.slice(names.length, generated.names.length), random);
    }),
  );
  const refresh = () => dispatch(simulation.iteration | 0, Math.floor(simulation.iteration / 2 ** 32), 0, 0);
  return { buffer: values, width, refresh };
}

class ReportingMoveTracer extends MoveTracer {
  constructor(private readonly report: Report) {
    super();
  }

  /** The values are computed where they are first read, which is only for the watched walker. */
  override trace(...[row, kind, x, numbers]: Parameters<MoveTracer["trace"]>): void {
    const { names, write } = this.report;
    let values: Store | undefined;
    const reported = vector(names.length, (i) => {
      if (!values) write(x, (values = local(names.length)));
      return values.at(i.min(names.length - 1));
    });
    super.trace(row, kind, reported, numbers);
  }
}

export const moveTracerOf = ({ display: { report } }: Target) =>
  report?.names.length ? new ReportingMoveTracer(report) : new MoveTracer();

/** Gives the point whose reported values are those wanted. Where none is, it keeps the coordinate of the start's centre. */
export function locator({
  names,
  display: { report },
  start,
}: Target): (wanted: (name: string, i: number) => number | undefined) => number[] {
  let write: ReturnType<typeof hostFunction> | undefined;
  return (wanted) => {
    const x = names.map((_, i) => start.centre(i));
    names.forEach((name, i) => {
      const goal = wanted(name, i);
      if (goal === undefined || !report) return void (x[i] = goal ?? x[i]);
      write ??= hostFunction(names.length, report.names.length, report.write);
      const column = report.names.indexOf(name);
      const valueAt = (u: number) => write!(x.with(i, Math.sinh(u)))[column];
      // The bisection is on a scale that reaches any size.
      let low = -40;
      let high = 40;
      if (!(valueAt(low) < goal && goal < valueAt(high)))
        throw new InputError([
          {
            message: `The start has ${name} = ${goal}, which its constraints do not allow. Start inside them.`,
            fix: remove(`start.${name}`),
          },
        ]);
      for (let k = 0; k < 60; k++) {
        const middle = (low + high) / 2;
        [low, high] = valueAt(middle) < goal ? [middle, high] : [low, middle];
      }
      x[i] = Math.sinh(high);
    });
    return x;
  };
}
