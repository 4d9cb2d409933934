#!/usr/bin/env node
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { version } from "../../package.json";
import { catalog } from "../api/views.ts";
import { InputError, isLabLink, messageOf, nearest, parseLink, quote } from "../api/links.ts";
import { check } from "./check.ts";
import { compare } from "./compare.ts";
import { diagnose } from "./diagnose.ts";
import { evaluate } from "./evaluate.ts";
import { catalogText } from "./list.ts";
import { reproduce } from "./reproduce.ts";
import { run, type Flags as RunFlags } from "./run.ts";
import { serve } from "./serve.ts";
import { solve } from "./solve.ts";
import { print } from "./terminal.ts";

const OPTIONS = {
  port: { type: "string" },
  out: { type: "string" },
  model: { type: "string" },
  data: { type: "string" },
  move: { type: "string" },
  column: { type: "string", multiple: true },
  sheet: { type: "string" },
  decimal: { type: "string" },
  format: { type: "string" },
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
      "run LINK [--json] [--out FILE] [--format posterior] [--resume] [--ensemble K] [--workers N] [--model FILE] [--data FILE] [--move FILE]",
    about:
      "run a link; --out takes the draws, as .csv, .npz or .nc, and --resume goes on with them; --ensemble runs just one; --workers sets the threads; --model and --data give a model of your own, and --move a sampler",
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
    about: "judge files of draws: tables from most samplers, NPZ or NetCDF",
    operands: [1, Infinity],
    act: (paths, { json }) => diagnose(paths, json),
  },
  compare: {
    usage: "compare FILE... [--json]",
    about:
      "rank saved runs by leave-one-out cross-validation of their log_lik; commas join the files of one run",
    operands: [1, Infinity],
    act: (paths, { json }) => compare(paths, json),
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
  'LINK is a whole URL or just its hash. Quote it: walkerlab run "target=ring&sampler=side&steps=2000"';

/** These go wherever --data does. */
const CHOICES = "[--column VARIABLE=NAME]... [--sheet NAME] [--decimal point|comma]";
const HELP = [
  ...Object.values(COMMANDS).map(({ usage, about }) => `walkerlab ${usage}\n    ${about}`),
  "",
  `With --data, ${CHOICES} say how they are read.`,
  QUOTING,
].join("\n");

/** Windows' cmd.exe passes single quotes on, and ends a command at an & between them. */
function unquoted(argument: string): string {
  if (/^'[^']*=[^']*$/.test(argument))
    throw new InputError(
      `${quote(argument)} has no closing quote. In Windows' Command Prompt, put the link in double quotes.`,
    );
  return /^'.*'$/s.test(argument) ? argument.slice(1, -1) : argument;
}

async function main(args: string[]): Promise<void> {
  const { values, positionals } = parseArgs({
    args: args.map(unquoted),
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
  const allowed = usage.includes("--data") ? `${usage} ${CHOICES}` : usage;
  for (const [flag, value] of Object.entries(values)) {
    if (!Object.hasOwn(OPTIONS, flag) || !allowed.includes(`--${flag}`))
      throw misuse(`There is no option ${quote(`--${flag}`)} here.`);
    const { type } = OPTIONS[flag as keyof typeof OPTIONS];
    if ([value].flat().some((each) => typeof each !== type || /^(--|$)/.test(String(each))))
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
