/** This says whether this is `npm run test:long`, which adds the cases that are too slow for every change. */
export const LONG = import.meta.env.MODE === "long";

/** Gives `cases`, but only in the long run. */
export const ifLong = (...cases) => (LONG ? cases : []);
