/** This module finds a folder's Stan programs, and has the CmdStan that CMDSTAN names compile and run them. */
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { createHash } from "node:crypto";
import { tmpdir } from "node:os";
import { basename, dirname, join, resolve } from "node:path";

export const { CMDSTAN } = process.env;

/** A program's data are in the JSON file of its name. One that is alone in its folder may have data.json. */
function programsIn(folder) {
  return readdirSync(folder, { recursive: true })
    .filter((path) => path.endsWith(".stan"))
    .sort()
    .map((path) => {
      const file = resolve(folder, path);
      const beside = readdirSync(dirname(file));
      const alone = beside.filter((name) => name.endsWith(".stan")).length === 1;
      const data = [`${basename(file, ".stan")}.json`, ...(alone ? ["data.json"] : [])].find((name) =>
        beside.includes(name),
      );
      return {
        name: alone && dirname(path) !== "." ? dirname(path) : path,
        file,
        model: readFileSync(file, "utf8"),
        dataFile: data && join(dirname(file), data),
      };
    });
}

export function execute(command, args, cwd) {
  const { status, stdout, stderr, error } = spawnSync(command, args, {
    cwd,
    encoding: "utf8",
    maxBuffer: 2 ** 28,
  });
  if (status !== 0)
    throw new Error(error?.message ?? (stderr.trim() || stdout.trim()).split("\n").slice(-3).join(" "));
}

/** Executables are kept by their program's hash, since each takes half a minute to make. */
export function executableOf(model) {
  const hash = createHash("sha256")
    .update(CMDSTAN + model)
    .digest("hex");
  const folder = join(tmpdir(), "walkerlab-cmdstan", hash.slice(0, 16));
  const path = join(folder, "model");
  if (existsSync(path)) return path;
  mkdirSync(folder, { recursive: true });
  writeFileSync(`${path}.stan`, model);
  execute("make", [path], CMDSTAN);
  return path;
}

/** Reads a command's arguments: a folder, and parts of the names of the programs that are wanted. */
export function programsNamed(command, [folder, ...wanted]) {
  if (!folder || !existsSync(folder)) {
    console.error(`Name a folder of Stan programs: npm run ${command} -- FOLDER [NAME...]`);
    process.exit(2);
  }
  return programsIn(folder).filter(
    ({ name }) => wanted.length === 0 || wanted.some((part) => name.includes(part)),
  );
}

/** Gives the header and the rows of a CmdStan file. */
export const rowsOf = (file) =>
  readFileSync(file, "utf8")
    .split("\n")
    .filter((line) => line && !line.startsWith("#"))
    .map((line) => line.split(","));
