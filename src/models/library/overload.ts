/** This module says how a function is described. */
import type { Real } from "../../kernel/index.ts";
import { scalar, type Kind, type Value } from "../value.ts";

export interface Overload {
  args: Kind[];
  apply(...args: Value[]): Value;
  /** It reads only sizes, which depend on no parameter. */
  structural?: boolean;
}

/** The overloads of one name differ in their number of arguments. */
export type Functions = Record<string, Overload | Overload[]>;

export const of = (args: Kind[], apply: Overload["apply"]): Overload => ({ args, apply });
export const giving = (args: Kind[], f: (...args: Value[]) => Real) =>
  of(args, (...values) => scalar(f(...values)));
export const anys = (length: number) => Array<Kind>(length).fill("any");

export const asInts = (x: Value): Value => ({
  ...x,
  base: "int",
  at: (index) => (x.at(index) as Real).toInt(),
});

/** The result is an int if all the arguments hold ints. */
export const likeArguments = (args: Value[], result: Value) =>
  args.every(({ base }) => base === "int") ? asInts(result) : result;
