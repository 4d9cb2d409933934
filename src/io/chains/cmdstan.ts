/** This module reads what the comments of CmdStan's and RStan's files say of their draws. */
import { finding, type Finding } from "../../entries/findings.ts";

/** These methods make no Markov chain. Where the comments have been stripped, a column gives most of them away. */
const APPROXIMATIONS: Record<string, { column?: string; gives: string }> = {
  variational: { column: "log_g__", gives: "draws from a variational approximation" },
  pathfinder: { column: "lp_approx__", gives: "draws from Pathfinder's variational approximation" },
  laplace: { column: "log_q__", gives: "draws from a Laplace approximation" },
  optimize: { gives: "the output of an optimiser (method=optimize)" },
};

/** CmdStan writes theta[1,2] as theta.1.2. */
export const stanName = (name: string) =>
  name.replace(/((?:\.\d+)+)$/, (indices) => `[${indices.slice(1).replaceAll(".", ",")}]`);

export class StanSettings {
  private readonly values = new Map<string, string>();

  constructor(private readonly header: string[]) {}

  hear(comment: string): void {
    const [, name, value] = /^\s*(\w{1,30})\s*=\s*(\w+)/.exec(comment) ?? [];
    if (/^(method|algorithm|sampler_t|thin|(num_|save_)?warmup|max_(tree)?depth)$/.test(name))
      this.values.set(name, value);
  }

  get maxDepth(): number | undefined {
    return Number(this.values.get("max_depth") ?? this.values.get("max_treedepth")) || undefined;
  }

  /** This counts the rows that are no draws: saved warm-up, or the mean with which a variational fit begins. */
  get leadingRows(): number {
    const { values } = this;
    if (this.approximation === "variational") return 1;
    const fixed = /^fixed_param/i.test(values.get("algorithm") ?? values.get("sampler_t") ?? "");
    if (fixed || !/^(1|true)$/i.test(values.get("save_warmup") ?? "")) return 0;
    return (
      Math.ceil(
        Number(values.get("num_warmup") ?? values.get("warmup")) / (Number(values.get("thin")) || 1),
      ) || 0
    );
  }

  notMarkov(file: string): Finding | undefined {
    const method = this.approximation;
    if (!method) return undefined;
    return finding(
      "bad",
      "not-markov",
      `${file} holds ${APPROXIMATIONS[method].gives}, not a Markov chain. R-hat and ESS cannot show how far that is from the posterior. ` +
        "Run method=sample, and diagnose its files.",
    );
  }

  private get approximation(): string | undefined {
    return Object.keys(APPROXIMATIONS).find(
      (name) =>
        name === this.values.get("method") || this.header.includes(APPROXIMATIONS[name].column ?? "\n"),
    );
  }
}

/** CmdStan puts this comment under any warm-up that it adapted in. */
export const endsWarmup = (comment: string) => comment.trimStart().startsWith("Adaptation terminated");
