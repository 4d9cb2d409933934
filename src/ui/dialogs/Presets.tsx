import { Download, Trash2, Undo2, Upload } from "lucide-react";
import { useRef, useState } from "react";
import {
  LARGEST_PRESETS_FILE,
  LONGEST_NAME,
  formatPresets,
  merged,
  parsePresets,
  type SavedPreset,
} from "../../run/files/presets.ts";
import { formatLink } from "../../run/link.ts";
import { InputError, messageOf } from "../../entries/problems.ts";
import { Button } from "../parts/Button.tsx";
import { Notice } from "../parts/Notice.tsx";
import { go, useLink } from "../state/link.ts";
import { Dialog, type Closable } from "./Dialog.tsx";
import { download } from "./download.ts";

const KEY = "walkerlab.presets";

/** Read afresh for each change, since another tab may have saved meanwhile. What cannot be read is never written over. */
function stored(): SavedPreset[] {
  const text = localStorage.getItem(KEY);
  return text === null ? [] : parsePresets(text, "What this browser has stored");
}

const explain = (error: unknown) =>
  error instanceof InputError
    ? error.message
    : `This browser's storage is full or closed (${messageOf(error)}). Nothing was changed. Copy the link instead: it holds everything.`;

export function Presets({ onClose }: Closable) {
  const { settings, title: suggestion } = useLink();
  const picker = useRef<HTMLInputElement>(null);
  const [name, setName] = useState("");
  const [deleted, setDeleted] = useState<SavedPreset>();
  const [shelf, setShelf] = useState<{ presets: SavedPreset[]; trouble?: string }>(() => {
    try {
      return { presets: stored() };
    } catch (error) {
      return { presets: [], trouble: explain(error) };
    }
  });

  async function change(how: (presets: SavedPreset[]) => SavedPreset[] | Promise<SavedPreset[]>) {
    try {
      const presets = await how(stored());
      localStorage.setItem(KEY, formatPresets(presets));
      setShelf({ presets });
    } catch (error) {
      setShelf({ ...shelf, trouble: explain(error) });
    }
  }
  async function read(file: File) {
    if (file.size > LARGEST_PRESETS_FILE)
      throw new InputError(
        `${file.name} is past the limit of ${LARGEST_PRESETS_FILE / 2 ** 20} MiB for presets.`,
      );
    return parsePresets(await file.text(), file.name);
  }

  return (
    <Dialog title="Saved presets" onClose={onClose}>
      <form
        className="inline"
        onSubmit={(event) => {
          event.preventDefault();
          void change((presets) =>
            merged(presets, [{ name: name.trim() || suggestion, link: formatLink(settings) }]),
          );
        }}
      >
        <input
          aria-label="Name"
          className="grow"
          value={name}
          maxLength={LONGEST_NAME}
          placeholder={suggestion}
          onChange={({ target }) => setName(target.value)}
        />
        <Button type="submit" label="Save" className="primary" />
      </form>
      {shelf.trouble && <Notice problem={{ message: shelf.trouble }} />}
      <ul className="rows">
        {shelf.presets.map((saved) => (
          <li key={saved.name}>
            <Button
              label={saved.name}
              className="quiet grow"
              onClick={() => {
                go(saved.link.replace(/^[^#]*#|^/, "#"));
                onClose();
              }}
            />
            <Button
              icon={Trash2}
              label={`Delete ${saved.name}`}
              text="never"
              className="quiet"
              onClick={() => {
                setDeleted(saved);
                void change((presets) => presets.filter((each) => each.name !== saved.name));
              }}
            />
          </li>
        ))}
      </ul>
      <footer className="inline">
        <span className="caption grow">Kept in this browser only.</span>
        {deleted && (
          <Button
            icon={Undo2}
            label="Undo"
            onClick={() => change((presets) => merged(presets, [deleted])).then(() => setDeleted(undefined))}
          />
        )}
        <Button icon={Upload} label="Import" onClick={() => picker.current!.click()} />
        <Button
          icon={Download}
          label="Export all"
          disabled={shelf.presets.length === 0}
          onClick={() => download("walkerlab-presets.json", formatPresets(shelf.presets), "application/json")}
        />
        <input
          ref={picker}
          type="file"
          accept=".json,application/json"
          hidden
          onChange={({ target }) => {
            const [file] = target.files!;
            if (file) void change(async (presets) => merged(presets, await read(file)));
            target.value = "";
          }}
        />
      </footer>
    </Dialog>
  );
}
