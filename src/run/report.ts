/** Between the coordinates that samplers move and the values that people read, where a target has both. */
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
import { Narrator } from "../samplers/narration.ts";
import type { Report, Target } from "../targets/target.ts";
import { InputError, remove } from "../entries/problems.ts";
import type { Simulation } from "./simulation.ts";

/** A row of `width` values for each walker, which is current after `refresh`. */
export interface Reported {
  buffer: Buffer;
  width: number;
  refresh(): void;
}

export async function reporting({ engine, population }: Simulation): Promise<Reported> {
  const { target, positions, dim, replicas, shape } = population;
  const { report } = target;
  if (!report) return { buffer: positions, width: dim, refresh() {} };
  const [items, width] = [replicas * shape.walkers, report.names.length];
  const values = buffer("reported values", items * width);
  const dispatch = await engine.compile(
    kernel({ label: "report", items }, (row) =>
      report.write(view(positions).row(row, dim), view(values).row(row, width)),
    ),
  );
  return { buffer: values, width, refresh: () => dispatch(0, 0, 0, 0) };
}

class ReportingNarrator extends Narrator {
  constructor(private readonly report: Report) {
    super();
  }

  /** The values are computed where they are first read, which is only for the watched walker. */
  override tell(...[row, kind, x, numbers]: Parameters<Narrator["tell"]>): void {
    const { names, write } = this.report;
    let values: Store | undefined;
    const reported = vector(names.length, (i) => {
      if (!values) write(x, (values = local(names.length)));
      return values.at(i);
    });
    super.tell(row, kind, reported, numbers);
  }
}

export const narratorOf = ({ report }: Target) => (report ? new ReportingNarrator(report) : new Narrator());

/** Gives the point whose reported values are those wanted. Where none is, it keeps the coordinate of the start's centre. */
export function locator({
  names,
  report,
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
      // Bisection, on a scale that reaches any size.
      let [low, high] = [-40, 40];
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
