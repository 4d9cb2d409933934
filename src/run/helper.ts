/** A helper thread's side of a crew. */
import { proxy } from "comlink";
import { openEngine } from "../engines/open.ts";
import { attach } from "../models/attachments.ts";
import type { Brief } from "./crew.ts";
import { buildTarget, checkedPreset, type Registry } from "./preset.ts";
import { Shard } from "./shard.ts";

export async function openShard({ settings, data, mostWalkers, ...share }: Brief, registry: Registry) {
  if (data !== undefined) attach(data);
  const preset = { ...checkedPreset(settings, registry), ...share };
  const { engine } = await openEngine("cpu");
  return proxy(await Shard.open(engine, preset, buildTarget(preset), { mostWalkers }));
}
