/**
 * A trace tells what one watched walker did in a move, and is written by the kernel that did it. Picking partners,
 * evaluating a candidate and deciding each report here, so a sampler built from them needs no drawing code.
 */
import {
  singleThread,
  buffer,
  view,
  when,
  type Int,
  type RealLike,
  type Vector,
} from "../../kernel/index.ts";

const EVENTS = ["partner", "start", "visit", "proposal", "decision", "swap", "stage"] as const;
const HEADER = { row: 0, across: 1, up: 2, count: 3 };
const HEADER_WIDTH = 4;
/** An event is its kind, two coordinates, and up to four numbers. */
const EVENT_WIDTH = 7;
const MAX_EVENTS = 1100;
/** A path that is too long to tell leaves room for the proposal, the decision and what follows. */
const LAST_OF_PATH = MAX_EVENTS - 8;

export type Place = [x: number, y: number];

export interface MoveTrace {
  from: Place;
  partners: Place[];
  /** This holds every place where the density was evaluated. */
  path: Place[];
  /** These are the same places, as lines that each begin at a place already known. */
  strokes: Place[][];
  to: Place;
  /** Where a swap with a hotter walker then put it. */
  swapped?: Place;
  logDensity: { from: number; to: number };
  logRatio: number;
  /** The move is accepted if this is below the ratio. Zero where no test was made. */
  uniform: number;
  /** This is one of the `OUTCOME`s. */
  outcome: number;
  /** These are the tests by finer models that followed. */
  stages: Pick<MoveTrace, "logRatio" | "uniform" | "outcome">[];
}

export class MoveTracer {
  readonly buffer = buffer("move trace", HEADER_WIDTH + MAX_EVENTS * EVENT_WIDTH);

  /** Makes the header that watches one walker's row in two coordinates, or nobody. */
  static watching(row?: number, coordinates = [0, 0]): Float64Array {
    // Rows count from 1 here, so that a fresh buffer watches nobody.
    return Float64Array.of(row === undefined ? 0 : row + 1, ...coordinates, 0);
  }

  static read(values: ArrayLike<number>): MoveTrace {
    const events = Array.from({ length: values[HEADER.count] }, (_, k) => {
      const [kind, x, y, ...numbers] = Array.from(
        { length: EVENT_WIDTH },
        (__, i) => values[HEADER_WIDTH + k * EVENT_WIDTH + i],
      );
      return { kind: EVENTS[kind], place: [x, y] as Place, numbers };
    });
    const of = (kind: (typeof EVENTS)[number]) => events.filter((event) => event.kind === kind);
    const [{ place, numbers }] = of("decision");
    const [from, logRatio, uniform, outcome] = numbers;
    const [proposal] = of("proposal");
    const strokes = [[place]];
    for (const event of events) {
      if (event.kind === "start") strokes.push([event.place]);
      if (event.kind === "visit") strokes.at(-1)!.push(event.place);
    }
    return {
      from: place,
      partners: of("partner").map((event) => event.place),
      path: of("visit").map((event) => event.place),
      strokes: strokes.filter((stroke) => stroke.length > 1),
      to: proposal.place,
      swapped: of("swap")[0]?.place,
      logDensity: { from, to: proposal.numbers[0] },
      logRatio,
      uniform,
      outcome,
      stages: of("stage").map(({ numbers: [ratio, draw, end] }) => ({
        logRatio: ratio,
        uniform: draw,
        outcome: end,
      })),
    };
  }

  trace(row: Int, kind: (typeof EVENTS)[number], x: Vector, numbers: RealLike[]): void {
    const log = view(this.buffer);
    const whole = (field: number) => log.at(field).toInt();
    when(whole(HEADER.row).eq(row.add(1)), () =>
      singleThread(() => {
        const slot = whole(HEADER.count).min(
          kind === "start" || kind === "visit" ? LAST_OF_PATH : MAX_EVENTS - 1,
        );
        const event = log.slice(slot.mul(EVENT_WIDTH).add(HEADER_WIDTH), EVENT_WIDTH);
        [EVENTS.indexOf(kind), x.at(whole(HEADER.across)), x.at(whole(HEADER.up)), ...numbers].forEach(
          (value, k) => event.set(k, value),
        );
        log.set(HEADER.count, slot.add(1).toReal());
      }),
    );
  }
}
