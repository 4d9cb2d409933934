import { group } from "d3-array";
import { LayoutGrid, Plus, X } from "lucide-react";
import {
  canTemper,
  ESS,
  LANE_KEYS,
  offersOf,
  QUIET_KEYS,
  RUN_KEYS,
  START_COORDINATE,
  STEPS,
  stepsOf,
  TEMPERING,
  walkersUnit,
  withoutLane,
  withSampler,
  withTarget,
  type Entry,
  type Lane,
} from "../../api/links.ts";
import { Model, useKeptData } from "../model/Model.tsx";
import { Move } from "../move/Move.tsx";
import { Button } from "../parts/Button.tsx";
import { Formula } from "../parts/Formula.tsx";
import { useShows } from "../state/layout.ts";
import { edit, useEntries, useLink } from "../state/link.ts";
import { usePalette } from "../state/theme.ts";
import { useLive } from "../state/live.ts";
import { SweepControls } from "../sweep/SweepControls.tsx";
import { withSecondLane } from "./modes.ts";
import { Field, Fields } from "./Field.tsx";

/** A sampler that chooses its own moves replaces its general text by what it is running. */
function About({ entry: { about, references }, method }: { entry: Entry; method?: string | null }) {
  return (
    <p className="about">
      {" "}
      {method ?? about}
      <span className="references">
        {references.map(({ authors, title, year }) => (
          <cite key={title} title={`${authors}: ${title}`}>
            {authors.replace(/,.*/, " et al.")} ({year})
          </cite>
        ))}
      </span>
    </p>
  );
}

function SamplerAbout({ entry }: { entry: Entry }) {
  return <About entry={entry} method={useLive(({ summary }) => summary?.method)} />;
}

function Options({ families }: { families: [string, Entry[]][] }) {
  return families.map(([family, members]) => (
    <optgroup key={family} label={family}>
      {members.map(({ id, name }) => (
        <option key={id} value={id}>
          {name}
        </option>
      ))}
    </optgroup>
  ));
}

function TargetControls({ onGallery }: { onGallery(): void }) {
  const { preset, settings, view } = useLink();
  const entries = useEntries();
  const { entry } = preset.target;
  const language = (["formula", "stan"] as const).find((id) => id === entry.id);
  return (
    <section className="group">
      <header>
        <label htmlFor="target">Target</label>
        <Button icon={LayoutGrid} label="Gallery" className="quiet" onClick={onGallery} />
      </header>
      <select
        id="target"
        className="large"
        value={entry.id}
        onChange={({ target }) => edit(withTarget(settings, target.value, entries))}
      >
        <Options families={Object.entries(entries.families)} />
      </select>
      {language ? (
        <Model language={language} />
      ) : (
        <>
          <Formula tex={entry.formula} />
          <About entry={entry} />
        </>
      )}
      {(entry.examples || entry.lab) && view.layout !== "embed" && (
        <ul className="examples" aria-label="Examples">
          {Object.entries(entry.examples ?? {}).map(([title, link]) => (
            <li key={title}>
              <a href={`#target=${entry.id}&${link}`}>{title}</a>
            </li>
          ))}
          {entry.lab && (
            <li>
              <a href={`#${entry.lab(preset.target.params)}`}>Its coarse model, in the solver lab</a>
            </li>
          )}
        </ul>
      )}
      {!language && (
        <details>
          <summary>Shape</summary>
          <Fields key={entry.id} prefix="target." params={entry.params} />
          <Skew />
        </details>
      )}
    </section>
  );
}

export function Skew({ caption }: { caption?: string }) {
  const { entry, names } = useLink().preset.target;
  if (names.length < 2 || !entry.offers.includes("exact-draws")) return null;
  return (
    <>
      <Field name="skew" spec={QUIET_KEYS.skew} />
      {caption && <p className="caption aside">{caption}</p>}
    </>
  );
}

function LaneControls({ lane, index, compact }: { lane: Lane; index: number; compact: boolean }) {
  const { preset, settings, view } = useLink();
  const { key, entry, tempering } = lane;
  const { samplers } = useEntries();
  const typed = entry.id === "own";
  const tunable = !typed && Object.keys(entry.params).length > 0;
  // A link that asks for tempering in vain needs the field, to be mended.
  const tempers = canTemper(lane) || tempering.temperatures > 1;
  const { series } = usePalette();
  const label = index === 0 ? "Sampler" : `Sampler ${index + 1}`;
  return (
    <section className="group">
      <header>
        <label htmlFor={key}>
          {compact && <i className="swatch" style={{ background: series[index] }} />}
          {label}
        </label>
        {compact && preset.lanes.length > (view.mode === "race" ? 2 : 1) && (
          <Button
            icon={X}
            text="never"
            label={`Remove ${entry.name}`}
            className="quiet"
            onClick={() => edit(withoutLane(settings, index))}
          />
        )}
      </header>
      <select
        id={key}
        className="large"
        value={entry.id}
        onChange={({ target }) => edit(withSampler(settings, key, target.value))}
      >
        <Options families={[...group(samplers, ({ family }) => family)]} />
      </select>
      {typed && <Move lane={key} />}
      {!compact && !typed && <Formula tex={entry.formula} />}
      {!compact && !typed && <SamplerAbout entry={entry} />}{" "}
      <details hidden={!tunable && !tempers}>
        <summary>{tunable ? "Tuning" : "Tempering"}</summary>
        {tunable && <Fields key={entry.id} prefix={`${key}.`} params={entry.params} />}
        {tempers && <Field name={`${key}.temperatures`} spec={TEMPERING.temperatures} />}
        {tempering.temperatures > 1 && <Field name={`${key}.hottest`} spec={TEMPERING.hottest} />}
      </details>
    </section>
  );
}

function RunControls() {
  const { preset, view } = useLink();
  const { walkers, ensembles, warmup, thin, init, engine, seed } = RUN_KEYS;
  const axes = [...new Set([view.x, view.y])]
    .map((axis) => preset.target.names[axis - 1])
    .filter((name) => preset.target.coordinates.includes(name));
  return (
    <details className="group">
      <summary>Run settings</summary>
      <Field name="walkers" spec={walkers} multiple={Math.max(2, walkersUnit(preset.lanes))} />
      <Fields prefix="" params={{ ensembles, warmup }} />
      <Field
        name="steps"
        spec={preset.ess === undefined ? STEPS : { ...STEPS, label: "Steps, at most" }}
        blank={preset.ess === undefined ? "no end" : String(stepsOf({ ...preset, steps: undefined }))}
      />
      {(preset.ess !== undefined || !offersOf(preset).includes("dynamics")) && (
        <Field name="ess" spec={ESS} blank="no goal" />
      )}
      <Field name="thin" spec={thin} blank="1" />
      <Fields
        prefix=""
        params={{ ...(view.mode === "sweep" && { seed }), engine, init, spread: QUIET_KEYS.spread }}
      />
      {axes.map((name) => (
        <Field
          key={name}
          name={`start.${name}`}
          spec={{ ...START_COORDINATE, label: `Start ${name} at` }}
          blank="centre"
        />
      ))}
    </details>
  );
}

export function Sidebar({ onGallery }: { onGallery(): void }) {
  const { preset, view } = useLink();
  const shows = useShows();
  useKeptData();
  const several = view.mode === "race" || view.mode === "sweep";
  if (!(["target", "sampler", "skew", "settings"] as const).some(shows)) return null;
  return (
    <aside className="sidebar" aria-label="Controls">
      {shows("target") ? (
        <TargetControls onGallery={onGallery} />
      ) : (
        shows("skew") && (
          <div className="group">
            <Skew />
          </div>
        )
      )}
      {shows("sampler") &&
        preset.lanes
          .slice(0, several ? undefined : 1)
          .map((lane, index) => <LaneControls key={lane.key} lane={lane} index={index} compact={several} />)}
      {shows("sampler") && several && (
        <div className="group">
          {preset.lanes.length < LANE_KEYS.length && (
            <Button icon={Plus} label="Add a sampler" onClick={() => edit(withSecondLane(preset))} />
          )}
          {view.mode === "race" ? <Field name="race" spec={QUIET_KEYS.race} /> : <SweepControls />}
        </div>
      )}
      {shows("settings") && <RunControls />}
    </aside>
  );
}
