import { formula } from "./formula.ts";
import { stan } from "./stan.ts";

export const families = { "Your own": [formula, stan] };
