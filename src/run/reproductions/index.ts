import { acceptance } from "./acceptance.ts";
import { scaling } from "./scaling.ts";

export const reproductions = [acceptance, scaling];
