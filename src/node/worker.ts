/** Each worker thread runs this script. */
import { parentPort } from "node:worker_threads";
import { expose } from "comlink";
import nodeEndpoint from "comlink/dist/umd/node-adapter.js";
import type { ShardInit } from "../runtime/workers/pool.ts";
import { openShard } from "../runtime/workers/open-shard.ts";
import { ALL_ENTRIES } from "../config/all-entries.ts";

const api = { shard: (init: ShardInit) => openShard(init, ALL_ENTRIES) };

export type WorkerApi = typeof api;

expose(api, nodeEndpoint(parentPort!));
