import { lgcp } from "./lgcp.ts";
import { stamps } from "./stamps.ts";

export const families = { "Statistical models": [stamps, lgcp] };
