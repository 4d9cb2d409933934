/** The TensorFlow.js backend holds the one WebGPU device of each worker. */
import * as tf from "@tensorflow/tfjs-core";
import { WebGPUBackend } from "@tensorflow/tfjs-backend-webgpu";

export class Gpu {
  /** This says why the device was lost, once it is. */
  lost?: string;
  /** This is the first error that the device reported. TensorFlow.js checks for neither of these. */
  error?: GPUError;
  /** This is the result of the probe, which each device takes once. */
  fault?: Promise<string | undefined>;

  constructor(readonly backend: WebGPUBackend) {
    void this.device.lost.then(({ message }) => (this.lost = message || "no reason given"));
    this.device.addEventListener("uncapturederror", (event) => (this.error ??= event.error));
  }

  get device(): GPUDevice {
    return this.backend.device;
  }
}

async function open(adapter: GPUAdapter): Promise<Gpu> {
  // The stock factory asks for the adapter's highest limits. With the defaults, what runs here runs everywhere.
  const backend = new WebGPUBackend(await adapter.requestDevice(), adapter.info);
  if (tf.findBackendFactory("webgpu")) tf.removeBackend("webgpu");
  tf.registerBackend("webgpu", () => backend);
  tf.env().set("WEBGPU_CPU_FORWARD", false);
  await tf.setBackend("webgpu");
  return new Gpu(backend);
}

let latest: Promise<Gpu | undefined> = Promise.resolve(undefined);

/** Gives the device in use, or a new one from `adapter` if there is none or it has failed. */
export function acquireGpu(adapter: GPUAdapter): Promise<Gpu> {
  const next = latest.then((gpu) => (gpu && !gpu.lost && !gpu.error ? gpu : open(adapter)));
  latest = next.catch(() => undefined);
  return next;
}
