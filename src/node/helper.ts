/** The script of a helper thread. */
import { parentPort } from "node:worker_threads";
import { expose } from "comlink";
import nodeEndpoint from "comlink/dist/umd/node-adapter.js";
import type { Brief } from "../run/crew.ts";
import { openShard } from "../run/helper.ts";
import { EVERYTHING } from "../run/registry.ts";

const api = { shard: (brief: Brief) => openShard(brief, EVERYTHING) };

export type HelperApi = typeof api;

expose(api, nodeEndpoint(parentPort!));
