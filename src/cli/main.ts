#!/usr/bin/env node
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { version } from "../../package.json";
import { catalog } from "../api/views.ts";
import { diagnoseFiles } from "../api/files.ts";
import { InputError, isLabLink, messageOf, nearest, parseLink, quote } from "../api/links.ts";
import { check } from "./check.ts";
import { evaluate } from "./evaluate.ts";
import { catalogText } from "./list.ts";
import { diagnosisText } from "./report.ts";
import { reproduce } from "./reproduce.ts";
import { run, type Flags as RunFlags } from "./run.ts";
import { serve } from "./serve.ts";
import { solve } from "./solve.ts";
import { onDisk, print } from "./terminal.ts";

const OPTIONS = {
  port: { type: "string" },
  out: { type: "string" },
  model: { type: "string" },
  data: { type: "string" },
  move: { type: "string" },
  at: { type: "string" },
  ensemble: { type: "string" },
  workers: { type: "string" },
  resume: { type: "boolean" },
  json: { type: "boolean" },
  help: { type: "boolean", short: "h" },
  version: { type: "boolean" },
} as const;

type Flags = RunFlags & { port?: string; at?: string };

interface Command {
  usage: string;
  about: string;
  operands: [least: number, most: number];
  act(operands: string[], flags: Flags): void | Promise<void>;
}

const COMMANDS: Record<string, Command> = {
  serve: {
    usage: "[--port N]",
    about: "serve the page on this machine",
    operands: [0, 0],
    act: (_, { port }) => serve(fileURLToPath(import.meta.url), port),
  },
  list: {
    usage: "list [--json]",
    about: "list the samplers, targets and solvers",
    operands: [0, 0],
    act: (_, { json }) => print(catalog, json, catalogText),
  },
  run: {
    usage:
      "run LINK [--json] [--out FILE] [--resume] [--ensemble K] [--workers N] [--model FILE] [--data FILE] [--move FILE]",
    about:
      "run a link; --out takes the draws, as .csv or .npz, and --resume goes on with them; --ensemble runs just one; --workers sets the threads; --model and --data give a model of your own, and --move a sampler",
    operands: [1, 1],
    act([link], flags) {
      if (isLabLink(parseLink(link)))
        throw new InputError("This link is a case of the solver lab. Give it to walkerlab solve.");
      return run(link, flags);
    },
  },
  evaluate: {
    usage: "evaluate LINK --at FILE [--json] [--model FILE] [--data FILE]",
    about: "give a target's log density, gradient and prediction at the points of a CSV file",
    operands: [1, 1],
    act([link], flags) {
      if (flags.at === undefined)
        throw new InputError(
          "evaluate needs points. Give --at FILE, a CSV file with a column for each parameter.",
        );
      evaluate(link, flags.at, flags);
    },
  },
  check: {
    usage: "check LINK [--json] [--move FILE] [--model FILE] [--data FILE]",
    about: "test whether a link's sampler keeps its target; --move gives a move of your own",
    operands: [1, 1],
    act: ([link], flags) => check(link, flags),
  },
  diagnose: {
    usage: "diagnose FILE... [--json]",
    about: "judge chain CSV files, ours or CmdStan's",
    operands: [1, Infinity],
    act(paths, { json }) {
      const files = paths.map((name) => ({ name, bytes: onDisk("read", name, () => readFileSync(name)) }));
      print(diagnoseFiles(files), json, diagnosisText);
    },
  },
  solve: {
    usage: "solve LINK [--json]",
    about: "solve a case of the solver lab, or its convergence study",
    operands: [1, 1],
    act: ([link], { json }) => solve(link, json),
  },
  reproduce: {
    usage: "reproduce [NAME] [--json]",
    about: "rerun a paper's experiment, or list those there are",
    operands: [0, 1],
    act: ([name], { json }) => reproduce(name, json),
  },
};

const QUOTING =
  "LINK is a whole URL or just its hash. Quote it: walkerlab run 'target=ring&sampler=side&steps=2000'";
const HELP = [
  ...Object.values(COMMANDS).map(({ usage, about }) => `walkerlab ${usage}\n    ${about}`),
  "",
  QUOTING,
].join("\n");

async function main(args: string[]): Promise<void> {
  const { values, positionals } = parseArgs({
    args,
    options: OPTIONS,
    allowPositionals: true,
    strict: false,
  });
  const [name = "serve", ...operands] = positionals;
  if (values.help || name === "help") return console.log(HELP);
  if (values.version) return console.log(version);
  if (!Object.hasOwn(COMMANDS, name)) {
    throw new InputError(
      `There is no command ${quote(name)}. The nearest is ${nearest(name, Object.keys(COMMANDS)).match}.\n\n${HELP}`,
    );
  }
  const {
    usage,
    operands: [least, most],
    act,
  } = COMMANDS[name];
  const misuse = (cause: string) =>
    new InputError(`${cause} Usage: walkerlab ${usage}${usage.includes("LINK") ? `\n${QUOTING}` : ""}`);
  for (const [flag, value] of Object.entries(values)) {
    if (!Object.hasOwn(OPTIONS, flag) || !usage.includes(`--${flag}`))
      throw misuse(`There is no option ${quote(`--${flag}`)} here.`);
    const { type } = OPTIONS[flag as keyof typeof OPTIONS];
    if (typeof value !== type || /^(--|$)/.test(String(value)))
      throw misuse(`--${flag} takes ${type === "string" ? "a" : "no"} value.`);
  }
  if (operands.length < least) throw misuse("An argument is missing.");
  if (operands.length > most) throw misuse(`${quote(operands[most])} is one argument too many.`);
  await act(operands, values as Flags);
}

// A reader such as `head` may close the pipe early.
process.stdout.on("error", (error: NodeJS.ErrnoException) => process.exit(error.code === "EPIPE" ? 0 : 1));

main(process.argv.slice(2)).catch((error) => {
  console.error(`walkerlab: ${messageOf(error)}`);
  process.exitCode = error instanceof InputError ? 2 : 1;
});
