import { scaleLinear, scaleLog } from "d3-scale";
import { useEffect, useEffectEvent, useId, useState } from "react";
import { describeParam, parseParam, type Param, type Params } from "../../api/links.ts";
import { edit, useLink } from "../state/link.ts";

const NOTCHES = 200;
/** A dragged slider restarts the run at most this often. */
const SETTLE_MS = 140;

function sliderOf(spec: Param) {
  if (spec.kind !== "real" && spec.kind !== "integer") return undefined;
  if (!spec.log && spec.max - spec.min > 1e4) return undefined;
  const least = spec.log && spec.min <= 0 ? (spec.kind === "integer" ? 1 : 0.01) : spec.min;
  const scale = (spec.log ? scaleLog : scaleLinear)([least, spec.max], [0, NOTCHES]).clamp(true);
  const round = (x: number) =>
    spec.kind === "integer"
      ? Math.round(x)
      : Number((x - (spec.log ? Math.floor(least) : 0)).toPrecision(2)) + (spec.log ? Math.floor(least) : 0);
  return {
    position: (value: number) => scale(Math.max(least, value)),
    value: (notch: number) =>
      Math.max(least, Math.min(spec.max, Number(round(scale.invert(notch)).toPrecision(12)))),
  };
}

interface Props {
  /** This is the link key. */
  name: string;
  spec: Param;
  /** This says what an empty field means, where the key may be absent. */
  blank?: string;
  /** The slider stops only at multiples of this. */
  multiple?: number;
}

/** Shows the control for one key of the link, made from its declaration. */
export function Field({ name, spec, blank, multiple = ("multiple" in spec && spec.multiple) || 1 }: Props) {
  const { settings, defaults } = useLink();
  const id = useId();
  const value = settings[name] ?? defaults[name] ?? "";
  const [draft, setDraft] = useState<string>();
  const [notch, setNotch] = useState<{ position: number; value: string }>();
  const slider = sliderOf(spec);
  const slid = notch?.value;
  const [settled, setSettled] = useState<string>();
  const sliding = slid !== undefined && slid !== settled;

  const settle = useEffectEvent(() => {
    setSettled(slid);
    edit({ [name]: slid }, { continuous: true });
  });
  useEffect(() => {
    const timer = sliding ? setTimeout(() => settle(), SETTLE_MS) : undefined;
    return () => clearTimeout(timer);
  }, [sliding]);

  if (spec.kind === "choice" || spec.kind === "list") {
    return (
      <div className="field">
        <label htmlFor={id}>{spec.label}</label>
        <select id={id} value={value} onChange={({ target }) => edit({ [name]: target.value })}>
          {[...new Set([...spec.options, value])].map((option) => (
            <option key={option}>{option}</option>
          ))}
        </select>
      </div>
    );
  }

  const shown = draft ?? (sliding ? slid : value);
  const invalid = shown.trim() !== "" && parseParam(spec, shown) === undefined;
  function commit() {
    if (draft !== undefined && draft !== value) edit({ [name]: draft.trim() || undefined });
    setDraft(undefined);
  }
  function slide(position: number) {
    const raw = slider!.value(position);
    setNotch({ position, value: String(multiple === 1 ? raw : Math.ceil(raw / multiple) * multiple) });
    setSettled(undefined);
  }
  return (
    <div className="field">
      <label htmlFor={id}>{spec.label}</label>
      <input
        id={id}
        value={shown}
        placeholder={blank}
        title={describeParam(spec)}
        aria-invalid={invalid}
        spellCheck={false}
        autoComplete="off"
        onChange={({ target }) => setDraft(target.value)}
        onBlur={commit}
        onKeyDown={({ key }) => key === "Enter" && commit()}
      />
      {slider && !blank && (
        <input
          type="range"
          aria-label={`${spec.label}, slider`}
          aria-valuetext={shown}
          max={NOTCHES}
          value={notch?.value === shown ? notch.position : slider.position(Number(shown) || 0)}
          onChange={({ target }) => slide(target.valueAsNumber)}
        />
      )}
    </div>
  );
}

export function Fields({ prefix, params }: { prefix: string; params: Params }) {
  return Object.entries(params).map(([name, spec]) => (
    <Field key={prefix + name} name={prefix + name} spec={spec} />
  ));
}
