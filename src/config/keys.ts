/** This module holds the keys of a link that belong to no sampler or target. */
import { param } from "../entries/params.ts";

export const LINK_VERSION = 1;
export const MAX_WALKERS = 2 ** 20;
export const MAX_LESSON_PARTS = 30;
export const MAX_PACKED_LESSON = 60_000;
export const LANE_KEYS = ["sampler", "sampler2", "sampler3", "sampler4"];

/** These affect the draws. The defaults of `walkers` and `warmup` come from the target and the sampler. */
export const RUN_KEYS = {
  walkers: param.integer("Walkers", { min: 1, max: MAX_WALKERS, default: 64, log: true }),
  ensembles: param.integer("Ensembles", { min: 1, max: 1024, default: 4, log: true }),
  warmup: param.integer("Warm-up", { min: 0, max: 1e7, default: 500, log: true }),
  thin: param.integer("Thin", { min: 1, max: 1e6, default: 1, log: true }),
  seed: param.integer("Seed", { min: 0, max: Number.MAX_SAFE_INTEGER, default: 1 }),
  init: param.choice("Start", ["default", "ball", "wide", "prior", "exact"]),
  engine: param.choice("Engine", ["auto", "webgpu", "cpu"]),
};

/** These keys also affect the draws, but their defaults do nothing, so links leave them out. */
export const QUIET_KEYS = {
  spread: param.real("Spread of the start", { min: 0, max: 1000, default: 1, log: true }),
  skew: param.real("Skew", { min: -20, max: 20, default: 0 }),
  race: param.choice("Race at equal", ["steps", "evaluations", "time"]),
};

export const STEPS = param.integer("Steps", { min: 1, max: 1e12, default: 2000, log: true });
export const ESS = param.integer("Until ESS", { min: 1, max: 1e9, default: 400, log: true });
export const START_COORDINATE = param.real("Centre of the start", { min: -1e12, max: 1e12, default: 0 });

/** A link that names a solver opens the solver lab, which has keys of its own. */
export const isLabLink = (settings: Record<string, string>) => Object.hasOwn(settings, "solver");

/** Keys under this prefix say what the page shows, and never affect the draws. */
export const VIEW_PREFIX = "view.";

export const CHARTS = ["trace", "corner", "autocorrelation", "ranks", "error", "table", "stages"] as const;
export const PANELS = ["cloud", "fields", "sketch", "stats", "verdict", ...CHARTS] as const;
export const CONTROLS = ["transport", "speed", "axes", "target", "sampler", "skew", "settings"] as const;

const SWEEP_RANGES: Record<string, number[]> = {
  dimension: [2, 64],
  condition: [1, 1e5],
  step: [0.03, 10],
  walkers: [16, 512],
};

const LESSON_IDS = [
  "none",
  "ensembles",
  "affine",
  "dimension",
  "gradients",
  "modes",
  "bias",
  "move",
  "mesh",
  "collapse",
  "diagnostics",
  "multiscale",
  "screening",
];

export const VIEW_KEYS = {
  mode: param.choice("Mode", ["watch", "step", "race", "sweep", "reproduce"]),
  x: param.integer("Across", { min: 1, max: 2048, default: 1 }),
  y: param.integer("Up", { min: 1, max: 2048, default: 2 }),
  /** The speed is in iterations a second. `auto` starts slowly and quickens, or goes flat out when the run has an end. */
  speed: param.choice("Speed", ["auto", "1", "3", "10", "30", "100", "1000", "max"]),
  stage: param.choice("Stage", ["sketch", "cloud", "fit"]),
  chart: param.choice("Chart", CHARTS),
  warmup: param.choice("Warm-up in the trace", ["show", "hide"]),
  walker: param.integer("Walker", { min: 1, max: MAX_WALKERS, default: 1 }),
  layout: param.choice("Layout", ["page", "presenter", "embed"]),
  panels: param.list("Panels", PANELS, "cloud,fields,stats"),
  controls: param.list("Controls", CONTROLS, "transport"),
  lesson: { ...param.choice("Lesson", LESSON_IDS), maxPacked: MAX_PACKED_LESSON },
  part: param.integer("Part of the lesson", { min: 1, max: MAX_LESSON_PARTS, default: 1 }),
  reproduction: param.choice("Reproduction", [
    "acceptance",
    "scaling",
    "stamps",
    "particles",
    "elliptic",
    "bimodal",
    "geometric",
    "refinement",
    "robin",
    "kite",
    "filters",
    "resonance",
    "schwarz",
    "gmsfem",
    "pod",
    "compressible",
    "cem-mixed",
    "cem-iterative",
    "cem-parabolic",
    "cem-dg",
    "cem-online",
    "waves",
    "gmsdg",
    "two-stage",
    "smolyak",
    "coarse-gradient",
    "multilevel",
  ]),
  sweep: param.choice("Sweep", ["dimension", "condition", "step", "walkers"]),
  from: param.real("From", {
    min: 1e-6,
    max: 1e8,
    default: ({ values }) => SWEEP_RANGES[values.sweep][0],
    log: true,
  }),
  to: param.real("To", {
    min: 1e-6,
    max: 1e8,
    default: ({ values }) => SWEEP_RANGES[values.sweep][1],
    log: true,
  }),
};
