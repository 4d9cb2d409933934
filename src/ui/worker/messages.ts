/** This module describes what the page and the sampling worker tell each other. */
import type {
  Assimilation,
  EngineId,
  Finding,
  MoveTrace,
  SetUp,
  StageCounts,
  Summary,
} from "../../api/runs.ts";
import type { Problem, View } from "../../api/links.ts";
import type {
  ChartData,
  ChartKind,
  CurvePicture,
  FieldPicture,
  LinesPicture,
  Scene,
  TruthField,
} from "../../api/views.ts";

export type Status = "loading" | "running" | "paused" | "done" | "error";

/** This says what the page is showing, so that nothing else is computed. */
export interface Focus {
  coordinates: number[];
  speed: View["speed"];
  charts: ChartKind[];
}

export interface Frame {
  /** These are the two coordinates of each walker shown. */
  cloud: Float32Array;
  iteration: number;
  evaluations: number;
  seconds: number;
  acceptance: number | null;
  /** Walker updates a second, by the clock on the wall. */
  rate: number | null;
}

/** This is one traced move, with the walker's ensemble as the move saw it. */
export interface Move extends MoveTrace {
  iteration: number;
  row: number;
  cloud: Float32Array;
}

/** Arrays have one entry for each lane. */
export interface Live {
  status: Status;
  problems: Problem[];
  notices: Finding[];
  /** Present once loading has taken long enough to notice. */
  setUp?: Partial<SetUp>;
  engine?: { id: EngineId; description: string; fallback?: string; workers: number };
  /** This says how many times as fast the CPU engine would be, where the run is on WebGPU and that has been tried. */
  cpuAdvantage?: number;
  scene?: Scene;
  frames?: Frame[];
  histograms?: Float64Array[][];
  charts?: Partial<ChartData>[];
  field?: FieldPicture;
  curves?: CurvePicture[];
  truthField?: Omit<TruthField, "lineOf">;
  lines?: LinesPicture;
  filters?: { record: Assimilation[]; estimate: Float64Array }[];
  /** These are the first lane's stage counts, with some proposals' fine and coarse misfits. */
  screen?: { stageCounts: StageCounts; misfits: [number, number][] };
  summary?: Summary;
}

export type Listener = (update: Partial<Live>) => Promise<void> | void;
