/** The lab's numbers in words, the same on the page and in the terminal. */
import { ERRORS, FACTS, type Errors, type Facts } from "../../solvers/task.ts";
import { digits, whole } from "../format.ts";

/** Three digits, in per cent while that is readable. */
export const errorText = (error: number) =>
  error >= 1e-5 || error === 0 ? `${digits(3)(100 * error)}%` : error.toExponential(1);

export const secondsText = (seconds: number) =>
  seconds < 1 ? `${digits(2)(1000 * seconds)} ms` : `${digits(3)(seconds)} s`;

export const errorRows = (errors: Errors) =>
  Object.entries(errors).map(([key, value]) => [ERRORS[key as keyof Errors], errorText(value)]);

export const factRows = (facts: Facts) =>
  Object.entries(facts).map(([key, value]) => [
    FACTS[key as keyof Facts],
    Number.isInteger(value) ? whole(value) : digits(3)(value),
  ]);

export const PHASES = { fine: "Fine solve", offline: "Offline", online: "Online" };
