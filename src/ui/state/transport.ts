/** Keeps the worker's run in step with the link, and gives the play, pause, step and reset commands. */
import { createContext, useContext, useEffect, useEffectEvent, useState } from "react";
import { CHARTS, linkOf, parseLink, type View } from "../../api/links.ts";
import type { ChartKind } from "../../api/views.ts";
import { onPrediction, release } from "../lesson/progress.ts";
import type { Focus } from "../worker/messages.ts";
import type { Link } from "./link.ts";
import { live, useLive } from "./live.ts";

export interface Transport {
  /** This changes whenever the run starts afresh. */
  runId: string;
  playing: boolean;
  toggle(): void;
  step(): void;
  reset(): void;
  /** Gives up a run that is still being set up. */
  cancel(): void;
}

type Commands = Partial<Pick<Transport, "toggle" | "step" | "reset">>;

let takenOver: Commands = {};

/** Lets a view that has its own idea of a step, or a job in place of the run, answer the transport's commands. */
export function useTakeOver(commands: Commands): void {
  useEffect(() => {
    takenOver = commands;
    return () => void (takenOver = {});
  });
}

/** The charts on show: an embed's are all visible, and a page has one tab open. */
export function chartsShown({ layout, panels, chart, mode }: View): (typeof CHARTS)[number][] {
  if (mode === "race") return ["error"];
  if (mode !== "watch") return [];
  return layout === "embed" ? CHARTS.filter((kind) => panels.split(",").includes(kind)) : [chart];
}

export const isLive = ({ mode }: View) => mode !== "sweep" && mode !== "reproduce";

/** `held` keeps the run at its start, as while a prediction is awaited. Play lets it go, and so does a prediction. */
export function useRun({ preset, view, problems }: Link, held: boolean): Transport {
  const [resets, setResets] = useState(0);
  const [pausedRun, setPausedRun] = useState<string>();
  const [cancelledRun, setCancelledRun] = useState<string>();
  const finished = useLive(({ status }) => status === "done");
  const runnable = problems.length === 0 && isLive(view);
  // The step-by-step view moves only the first lane.
  const link = runnable
    ? linkOf(view.mode === "step" ? { ...preset, lanes: preset.lanes.slice(0, 1) } : preset)
    : "";
  const idAfter = (count: number) => `${link} ${count} ${view.lesson} ${view.part}`;
  const runId = idAfter(resets);
  const done = finished || cancelledRun === runId;
  const playing = runnable && !held && !done && pausedRun !== runId;
  const free = playing && view.mode !== "step";
  const charts = chartsShown(view).filter((kind): kind is ChartKind => kind !== "table" && kind !== "stages");
  const focus = JSON.stringify({
    coordinates: [view.x - 1, view.y - 1],
    speed: view.speed,
    charts,
  } satisfies Focus);

  const load = useEffectEvent(() =>
    live.load(link ? { settings: parseLink(link), focus: JSON.parse(focus) as Focus } : undefined),
  );
  useEffect(() => {
    load();
    return () => setCancelledRun(undefined);
  }, [runId]);
  useEffect(() => void live.ask((session) => session.setFocus(JSON.parse(focus) as Focus)), [focus]);
  useEffect(() => void live.ask((session) => (free ? session.play() : session.pause())), [runId, free]);

  function play() {
    if (held) release(view);
    if (done) setResets(resets + 1);
    else setPausedRun(undefined);
  }
  // To change one's mind is no reason to lose a finished run.
  const predicted = useEffectEvent(() => (held || !done) && play());
  useEffect(() => onPrediction(() => predicted()), []);

  return {
    runId,
    playing,
    toggle() {
      if (takenOver.toggle) takenOver.toggle();
      else if (playing) setPausedRun(runId);
      else play();
    },
    step() {
      setPausedRun(runId);
      if (takenOver.step || view.mode === "step") takenOver.step?.();
      else void live.ask((session) => session.step());
    },
    cancel() {
      setCancelledRun(runId);
      live.load();
      live.standIn("paused");
    },
    reset() {
      if (takenOver.reset) return takenOver.reset();
      // A paused run stays paused at its start.
      if (pausedRun === runId) setPausedRun(idAfter(resets + 1));
      setResets(resets + 1);
    },
  };
}

export const TransportContext = createContext<Transport>(undefined!);
export const useTransport = () => useContext(TransportContext);
