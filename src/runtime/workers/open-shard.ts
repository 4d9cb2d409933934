/** A worker of the pool opens its shard through this. */
import { proxy } from "comlink";
import { openEngine } from "../../engines/open.ts";
import { attach } from "../../models/attachments.ts";
import type { ShardInit } from "./pool.ts";
import { buildTarget, checkedPreset, type Registry } from "../../config/preset.ts";
import { Shard } from "./shard.ts";

export async function openShard({ settings, data, maxWalkers, ...range }: ShardInit, registry: Registry) {
  if (data !== undefined) attach(data);
  const preset = { ...checkedPreset(settings, registry), ...range };
  const { engine } = await openEngine("cpu");
  return proxy(await Shard.open(engine, preset, buildTarget(preset), { maxWalkers }));
}
