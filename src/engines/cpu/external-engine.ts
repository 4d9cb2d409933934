import type { Buffer, Kernel } from "../../kernel/index.ts";
import { compileCoroutines, type Coroutine } from "../../kernel/emit/javascript.ts";
import type { Dispatch, Engine, EngineId, Values } from "../engine.ts";
import { CpuEngine } from "./engine.ts";

/** This is a function outside the kernel language. */
export interface ExternalDensity {
  /** Where it can run, if not just on the CPU. */
  portable?: boolean;
  /** Rewrites the memory of every item that is waiting. */
  answer(questions: Float64Array[], where: EngineId): void | Promise<void>;
}

class OpenMemory extends CpuEngine {
  override array(buffer: Buffer): Float64Array {
    return super.array(buffer);
  }
}

/**
 * Runs all the items of a kernel until each makes a host call, answers those in one batch, and so on. Any sampler can
 * so use an external density.
 */
export class ExternalEngine implements Engine {
  readonly description: string;
  readonly maxSingleThreadLength = Infinity;
  private readonly memory = new OpenMemory();
  /** Calls take effect in order. After a failure none does, and the next read reports it. */
  private queue: Promise<unknown> = Promise.resolve();

  /** `id` is where the external density runs. The kernels run on the CPU. */
  constructor(
    private readonly external: ExternalDensity,
    readonly id: EngineId,
  ) {
    this.description =
      id === "cpu" ? this.memory.description : "TensorFlow.js on WebGPU, with moves on the CPU";
  }

  async compile(kernel: Kernel): Promise<Dispatch> {
    const begin = compileCoroutines(kernel, (buffer) => this.memory.array(buffer));
    return (...args) => void this.inTurn(() => this.finish(begin(args)));
  }

  write(buffer: Buffer, values: Values) {
    const copy = values.slice();
    void this.inTurn(() => this.memory.write(buffer, copy));
  }

  read(buffer: Buffer, length?: number) {
    return this.inTurn(() => this.memory.read(buffer, length));
  }

  readColumns(...request: Parameters<Engine["readColumns"]>) {
    return this.inTurn(() => this.memory.readColumns(...request));
  }

  dispose() {
    void this.inTurn(() => this.memory.dispose());
  }

  private async finish(items: Coroutine[]): Promise<void> {
    for (let waiting = items; waiting.length > 0;) {
      const questions: Float64Array[] = [];
      waiting = waiting.filter((item) => {
        const { value } = item.next();
        return value && questions.push(value);
      });
      if (questions.length > 0) await this.external.answer(questions, this.id);
    }
  }

  private inTurn<T>(task: () => T | Promise<T>): Promise<T> {
    const result = this.queue.then(task);
    (this.queue = result).catch(() => {});
    return result;
  }
}
