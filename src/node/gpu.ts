/** Node gets WebGPU from the optional package of that name. */
import { openEngine, type EngineChoice, type Opened } from "../engines/open.ts";

interface Dawn {
  create(options: string[]): GPU;
  globals: object;
}

/** The name is in a variable, so that neither the build nor the type checker looks for the package. */
const PACKAGE = "webgpu";

let installed: Promise<boolean> | undefined;

async function install(): Promise<boolean> {
  if (globalThis.navigator?.gpu) return true;
  const dawn = (await import(/* @vite-ignore */ PACKAGE).catch(() => undefined)) as Dawn | undefined;
  if (!dawn) return false;
  // TensorFlow.js looks for these where a browser has them.
  Object.assign(globalThis, dawn.globals);
  Object.assign(((globalThis as { navigator?: object }).navigator ??= {}), { gpu: dawn.create([]) });
  return true;
}

export async function openNodeEngine(choice: EngineChoice): Promise<Opened> {
  if (choice === "cpu" || (await (installed ??= install()))) return openEngine(choice);
  return { ...(await openEngine("cpu")), fallback: "Node has no WebGPU until you run npm install webgpu" };
}
