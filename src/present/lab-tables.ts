/** This module holds the lab's numbers in words, the same on the page and in the terminal. */
import { ERRORS, METRICS, type Errors, type Metrics } from "../lab/problems/task.ts";
import { digits, whole } from "../numerics/format.ts";

/** An error has three digits, in per cent while that is readable. */
export const errorText = (error: number) =>
  error >= 1e-5 || error === 0 ? `${digits(3)(100 * error)}%` : error.toExponential(1);

export const secondsText = (seconds: number) =>
  seconds < 1 ? `${digits(2)(1000 * seconds)} ms` : `${digits(3)(seconds)} s`;

export const errorRows = (errors: Errors) =>
  Object.entries(errors).map(([key, value]) => [ERRORS[key as keyof Errors], errorText(value)]);

export const metricRows = (facts: Metrics) =>
  Object.entries(facts).map(([key, value]) => [
    METRICS[key as keyof Metrics],
    Number.isInteger(value) ? whole(value) : digits(3)(value),
  ]);

export const PHASES = { fine: "Fine solve", offline: "Offline", online: "Online" };
