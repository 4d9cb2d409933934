/** What the page and the sampling worker tell each other. */
import type { Funnel } from "../../diagnostics/multilevel.ts";
import type { Assimilation } from "../../diagnostics/sequential.ts";
import type { Finding } from "../../diagnostics/verdict.ts";
import type { EngineId } from "../../engines/engine.ts";
import type { SetUp } from "../../numerics/set-up.ts";
import type { View } from "../../run/preset.ts";
import type { Problem } from "../../entries/problems.ts";
import type { Summary } from "../../run/summary.ts";
import type { Story } from "../../samplers/narration.ts";
import type { Backdrop } from "../../targets/pictures.ts";
import type { ChartData, ChartKind } from "../pictures/charts.ts";
import type { CurvePicture, FieldPicture, LinesPicture } from "../pictures/posterior.ts";
import type { Scene } from "../pictures/scene.ts";

export type Status = "loading" | "running" | "paused" | "done" | "error";

/** What the page is showing, so that nothing else is computed. */
export interface Focus {
  coordinates: number[];
  speed: View["speed"];
  charts: ChartKind[];
}

export interface Frame {
  /** The two coordinates of each walker shown. */
  cloud: Float32Array;
  iteration: number;
  acceptance: number | null;
  /** Walker updates a second, by the clock on the wall. */
  rate: number | null;
}

/** One narrated move, with the walker's ensemble as the move saw it. */
export interface Move extends Story {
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
  engine?: { id: EngineId; description: string; fallback?: string; threads: number };
  /** How many times as fast the CPU engine would be, where the run is on WebGPU and that has been tried. */
  cpuAdvantage?: number;
  scene?: Scene;
  frames?: Frame[];
  histograms?: Float64Array[][];
  charts?: Partial<ChartData>[];
  field?: FieldPicture;
  curves?: CurvePicture[];
  backdrop?: Omit<Backdrop, "lineOf">;
  lines?: LinesPicture;
  filters?: { record: Assimilation[]; estimate: Float64Array }[];
  /** The first lane's, with some proposals' fine and coarse misfits. */
  screen?: { funnel: Funnel; misfits: [number, number][] };
  summary?: Summary;
}

export type Listener = (update: Partial<Live>) => Promise<void> | void;
