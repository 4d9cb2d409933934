import { closeSync, openSync, readSync, rmSync, writeFileSync } from "node:fs";
import type { DrawWriter } from "../api/files.ts";

/** Holds the steps in a file at `path` until the end, for a format that must know their number before the first. */
export function spooled(
  path: string,
  width: number,
  open: (steps: number) => DrawWriter,
  check: (steps: number) => void,
): DrawWriter {
  const file = openSync(path, "w+");
  // The open file outlives its name, so a run that is killed leaves nothing behind.
  rmSync(path);
  const row = new Float64Array(width);
  let steps = 0;
  return {
    step(positions) {
      check(++steps);
      row.set(positions);
      writeFileSync(file, row);
    },
    end() {
      const writer = open(steps);
      for (let k = 0; k < steps; k++) {
        readSync(file, row, 0, row.byteLength, k * row.byteLength);
        writer.step(row);
      }
      writer.end();
      closeSync(file);
    },
  };
}
