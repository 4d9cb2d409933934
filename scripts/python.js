import { spawnSync } from "node:child_process";

/** Finds a Python that can import emcee, which tests and benchmarks compare with. */
export const findPython = () =>
  [process.env.PYTHON, "python3", "/usr/bin/python3", "python"].find(
    (python) => python && spawnSync(python, ["-c", "import emcee"]).status === 0,
  );
