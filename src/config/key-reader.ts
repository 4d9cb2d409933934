import {
  defaultOf,
  describeParam,
  parseParam,
  type Context,
  type Param,
  type Params,
  type Subject,
  type ValueOf,
  type ValuesOf,
} from "../entries/params.ts";
import { VIEW_PREFIX } from "./keys.ts";
import type { Settings } from "./link.ts";
import { nearest, quote, remove, setTo, type Problem } from "../entries/input-error.ts";

/** Reads typed values from a link's keys. It notes every problem and carries on with the default, so all are told at once. */
export class Reader {
  readonly problems: Problem[] = [];
  /** This holds what each key that was asked for would be if the link were silent. */
  readonly defaults: Settings = {};
  private readonly known = new Set<string>();
  private readonly excused: string[] = [];

  /** This is the target, once that has been read. */
  subject: Subject = { dim: 0, offers: [] };

  constructor(private readonly settings: Settings) {}

  text(key: string): string | undefined {
    this.known.add(key);
    return Object.hasOwn(this.settings, key) ? this.settings[key] : undefined;
  }

  optional<P extends Param>(key: string, spec: P): ValueOf<P> | undefined {
    const text = this.text(key);
    const value = text === undefined ? undefined : parseParam(spec, text);
    if (text !== undefined && value === undefined) {
      const guess = spec.kind === "choice" ? nearest(text, spec.options) : undefined;
      this.problems.push({
        message: `${key} must be ${describeParam(spec)}, not ${quote(text)}.${guess?.close ? ` Did you mean ${guess.match}?` : ""}`,
        fix: guess?.close ? setTo(key, guess.match) : { ...remove(key), label: "Use the default" },
      });
    }
    return value as ValueOf<P> | undefined;
  }

  /** `preferred` overrides the defaults that the parameters declare. */
  group<P extends Params>(
    prefix: string,
    params: P,

    preferred: Context["values"] = {},
  ): ValuesOf<P> {
    const values: Context["values"] = {};
    for (const [name, spec] of Object.entries(params)) {
      const fallback = preferred[name] ?? defaultOf(spec, { ...this.subject, values });
      this.defaults[prefix + name] = String(fallback);
      values[name] = this.optional(prefix + name, spec) ?? fallback;
    }
    return values as ValuesOf<P>;
  }

  /** Reads one of `ids`. The keys under an unknown id cannot be judged, so they are let be. */
  id(key: string, what: string, ids: string[], fallback: string): string {
    this.defaults[key] = fallback;
    const text = this.text(key)?.trim() ?? fallback;
    if (ids.includes(text)) return text;
    const { match, close } = nearest(text, ids);
    const hint = close ? `Did you mean ${match}?` : `The nearest is ${match}; there are ${ids.join(", ")}.`;
    this.problems.push({
      message: `There is no ${what} called ${quote(text)}. ${hint}`,
      fix: setTo(key, match),
    });
    this.excuse(`${key}.`);
    return match;
  }

  /** Lets the keys with this beginning be, though nothing reads them. */
  excuse(prefix: string): void {
    this.excused.push(prefix);
  }

  /** This must be called after every known key has been read. */
  reportUnknownKeys(): void {
    const unknown = Object.keys(this.settings).filter(
      (key) => !this.known.has(key) && !this.excused.some((prefix) => key.startsWith(prefix)),
    );
    for (const key of unknown.slice(0, 10)) {
      const prefix = key.slice(0, key.indexOf(".") + 1);
      const siblings = [...this.known].filter((each) => prefix && each.startsWith(prefix));
      const prefixed = [...this.known].find(
        (each) => each.endsWith(`.${key}`) && !each.startsWith(VIEW_PREFIX),
      );
      const { match, close } = prefixed
        ? { match: prefixed, close: true }
        : nearest(key, siblings.length > 0 ? siblings : [...this.known]);
      const options =
        siblings.length > 1 && siblings.length < 16 ? ` Here there are ${siblings.join(", ")}.` : "";
      this.problems.push({
        message: `The link has an unknown key, ${quote(key)}. ${close ? `Did you mean ${match}?` : `The nearest is ${match}.`}${options}`,
        fix:
          close && !Object.hasOwn(this.settings, match)
            ? { label: `Use ${match}`, patch: { [key]: undefined, [match]: this.settings[key] } }
            : remove(key),
      });
    }
  }
}
