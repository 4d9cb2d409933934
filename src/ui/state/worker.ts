// oxlint-disable-next-line import/default -- the bundler supplies it
import script from "../worker/main.ts?worker&url";
import { spawnFrom, type Spawned } from "../worker/spawn.ts";

export type { Spawned };

export function spawn(onCrash: (message: string) => void): Spawned {
  const worker = spawnFrom(script);
  void worker.lost.then((reason) =>
    onCrash(
      `The sampling worker stopped (${reason}). Your settings are kept: press Reset, or reload the page.`,
    ),
  );
  return worker;
}
