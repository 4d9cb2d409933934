/**
 * This is what is being typed. It goes into the link as soon as it compiles. Until then the last sound model keeps
 * running, and the draft is stored under that model, so that it is there again after a reload or a step back.
 */
import { useEffect, useEffectEvent, useState } from "react";
import * as v from "valibot";
import {
  compileFormula,
  compileStan,
  isAttachment,
  ModelError,
  pack,
  unpack,
  type CompiledModel,
} from "../../api/models.ts";
import { dropping, messageOf, type Patch, type Settings } from "../../api/links.ts";
import { edit, useLink } from "../state/link.ts";
import { keep, recall } from "./files.ts";
import { isSame, keepWritten, writtenIn } from "./written.ts";

export type Language = "formula" | "stan";

export interface Draft {
  source: string;
  /** A formula's bounds, or a program's data as a link holds them. */
  extra: string;
}

export type Outcome<Model> = { model: Model; error?: undefined } | { model?: undefined; error: ModelError };

/** This says how one text of the link is edited. */
export interface Editable<Model> {
  /** This stands for the text as the link now has it. */
  base: string;
  /** When this changes, the draft is compiled again. */
  context?: unknown;
  linked(): Draft;
  compile(draft: Draft): Model;
  patchFor(draft: Draft, model: Model): Patch;
  /** This hears of each draft that goes into the link. */
  onSound?(draft: Draft, model: Model): void;
}

export const KEYS = { formula: ["target.logp", "target.bounds"], stan: ["target.code", "target.data"] };

const STORAGE = "walkerlab-drafts";
const MAX_DRAFTS = 8;
const PAUSE_MS = 250;
/** A formula up to this long stays readable in the link. */
const MAX_PLAIN_LENGTH = 2000;

const Stored = v.pipe(
  v.string(),
  v.parseJson(),
  v.array(v.object({ base: v.string(), source: v.string(), extra: v.string() })),
);

function storedDrafts(): (Draft & { base: string })[] {
  try {
    return v.parse(Stored, localStorage.getItem(STORAGE));
  } catch {
    return [];
  }
}

function store(base: string, draft?: Draft): void {
  const others = storedDrafts().filter((each) => each.base !== base);
  try {
    localStorage.setItem(
      STORAGE,
      JSON.stringify([...(draft ? [{ ...draft, base }] : []), ...others].slice(0, MAX_DRAFTS)),
    );
  } catch {
    // Without storage, a draft lasts until the page is closed.
  }
}

/** Gives the empty text where a link's value cannot be unpacked. The page says why. */
export function textOf(value: string): string {
  try {
    return unpack("", value);
  } catch {
    return "";
  }
}

function outcomeOf<Model>(compile: (draft: Draft) => Model, draft: Draft): Outcome<Model> {
  try {
    return { model: compile(draft) };
  } catch (error) {
    return {
      error:
        error instanceof ModelError ? error : new ModelError(messageOf(error), { from: 0, to: 0 }, "data"),
    };
  }
}

export const keysFor = (language: Language, { source, extra }: Draft) => ({
  [KEYS[language][0]]: language === "stan" || source.length > MAX_PLAIN_LENGTH ? pack(source) : source,
  [KEYS[language][1]]: extra,
});

const baseOf = (language: Language, code: string, extra: string) => `${language} ${code} ${extra}`;
const FORGOTTEN = "walkerlab-draft-forgotten";

/** Drops any unfinished edit of the model that `settings` have, from the store and from an editor that shows it. */
export function forgetDraft(settings: Settings): void {
  const language = settings.target === "formula" ? "formula" : "stan";
  const [code = "", extra = ""] = KEYS[language].map((key) => settings[key]);
  const base = baseOf(language, code, extra);
  store(base);
  dispatchEvent(new CustomEvent(FORGOTTEN, { detail: base }));
}

/** A formula is known by its text, and a program by its parameters. */
const labelOf = (language: Language, { source }: Draft, { names }: CompiledModel) =>
  language === "formula" ? source : [...new Set(names.map((name) => name.split("[")[0]))].join(", ");

/** The axes follow their parameters to wherever those now stand among the names. */
function axesFor(before: string[], { x, y }: { x: number; y: number }, after: string[]): Patch {
  const [across, up] = [x, y].map((axis) => after.indexOf(before[axis - 1]) + 1);
  const free = (other: number, usual: number) => (other === usual ? 3 - usual : usual);
  const axes = [across || free(up, 1), up || free(across, 2)];
  const [first, second] = axes.map((axis) =>
    axis <= after.length && axes[0] !== axes[1] ? String(axis) : undefined,
  );
  return { "view.x": first, "view.y": second };
}

export function useDraft(language: Language) {
  const { settings, defaults, preset, view } = useLink();
  const [code, extra] = KEYS[language].map((key) => settings[key] ?? defaults[key]);
  const linked = () => ({ source: textOf(code), extra });
  const editing = useDraftOf<CompiledModel>({
    base: baseOf(language, code, extra),
    linked,
    compile: (draft) =>
      language === "stan"
        ? compileStan(draft.source, unpack("target.data", draft.extra))
        : compileFormula(draft.source, draft.extra),
    patchFor: (draft, { names, generated }) => ({
      ...dropping(settings, "start."),
      ...axesFor(preset.target.names, view, [...names, ...generated.names]),
      ...keysFor(language, draft),
    }),
    onSound: (draft, model) =>
      keepWritten(language, { ...draft, label: labelOf(language, draft, model), time: Date.now() }, linked()),
  });
  const running = linked();
  return { ...editing, earlier: writtenIn(language).filter((each) => !isSame(each, running)) };
}

export function useDraftOf<Model>({ base, context, linked, compile, patchFor, onSound }: Editable<Model>) {
  const { problems } = useLink();
  const opened = () => {
    const own = storedDrafts().find((each) => each.base === base);
    const draft = own ?? linked();
    return {
      base,
      context,
      draft,
      ahead: own !== undefined,
      judged: draft,
      outcome: outcomeOf(compile, draft),
    };
  };
  const [state, setState] = useState(opened);
  if (state.base !== base) setState(opened());
  else if (state.context !== context)
    setState({ ...state, context, judged: state.draft, outcome: outcomeOf(compile, state.draft) });
  const { draft, ahead, judged, outcome } = state;

  const judge = useEffectEvent(() => {
    const next = outcomeOf(compile, draft);
    setState({ ...state, judged: draft, outcome: next, ahead: ahead && !next.model });
    if (!next.model || !ahead) return;
    store(base);
    onSound?.(draft, next.model);
    edit(patchFor(draft, next.model), { continuous: true });
  });
  useEffect(() => {
    const timer = ahead ? setTimeout(() => judge(), PAUSE_MS) : undefined;
    return () => clearTimeout(timer);
  }, [draft, ahead, context]);
  // Data that were missing may have come since, from the store or in a project.
  useEffect(() => {
    if (isAttachment(draft.extra)) void recall(draft.extra).then(() => judge());
  }, [draft.extra, problems.length]);

  function change(patch: Partial<Draft>): void {
    const next = { source: draft.source, extra: draft.extra, ...patch };
    if (patch.extra) void keep(patch.extra);
    store(base, next);
    setState({ ...state, draft: next, ahead: true });
  }

  function discard(): void {
    store(base);
    setState(opened());
  }

  const forget = useEffectEvent((event: Event) => (event as CustomEvent).detail === base && discard());
  useEffect(() => {
    const listening = new AbortController();
    addEventListener(FORGOTTEN, (event) => forget(event), listening);
    return () => listening.abort();
  }, []);

  /** `ahead` says that the draft is not what runs; `current`, that the outcome is that of the draft as it now reads. */
  return { draft, judged, ahead, outcome, current: judged === draft, change, discard };
}
