import { useEffect, useState } from "react";
import { useReducedMotion } from "../state/media.ts";
import type { Solution } from "./worker.ts";

export interface Playback {
  frame: number;
  playing: boolean;
  toggle(): void;
  seek(frame: number): void;
}

/** A whole playback lasts about this long, unless its frames are few. */
const LENGTH_MS = 4000;
const SLOWEST_MS = 700;

/** A new solution plays once, and rests on its last frame. */
export function usePlayback(solution: Solution | undefined): Playback {
  const last = (solution?.frames.length ?? 1) - 1;
  const still = useReducedMotion();
  const [state, setState] = useState({ solution, frame: 0, playing: false });
  if (state.solution !== solution) setState({ solution, frame: still ? last : 0, playing: !still });
  const frame = Math.min(state.frame, last);
  const playing = state.playing && frame < last;
  useEffect(() => {
    if (!playing) return undefined;
    const timer = setInterval(
      () => setState((now) => ({ ...now, frame: now.frame + 1 })),
      Math.min(SLOWEST_MS, LENGTH_MS / last),
    );
    return () => clearInterval(timer);
  }, [playing, last]);
  return {
    frame,
    playing,
    toggle: () => setState({ solution, frame: frame === last ? 0 : frame, playing: !playing }),
    seek: (to) => setState({ solution, frame: Math.max(0, Math.min(last, to)), playing: false }),
  };
}
