import { Download, Trash2, Undo2, Upload } from "lucide-react";
import { useRef, useState } from "react";
import {
  formatPresets,
  isProject,
  MAX_NAME_LENGTH,
  MAX_PRESETS_FILE_BYTES,
  merged,
  parsePresets,
  type SavedPreset,
} from "../../api/files.ts";
import { formatLink, InputError, messageOf } from "../../api/links.ts";
import { Button } from "../parts/Button.tsx";
import { Notice } from "../parts/Notice.tsx";
import { go, useLink } from "../state/link.ts";
import { Dialog, type Closable } from "./Dialog.tsx";
import { download } from "./download.ts";

const KEY = "walkerlab.presets";
/** A project names its format within this many bytes. */
const PROJECT_HEAD = 200;

/**
 * The presets are read afresh for each change, since another tab may have saved meanwhile. What cannot be read is never
 * written over.
 */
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
  const [store, setStore] = useState<{ presets: SavedPreset[]; trouble?: string }>(() => {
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
      setStore({ presets });
    } catch (error) {
      setStore({ ...store, trouble: explain(error) });
    }
  }
  async function read(file: File) {
    if (isProject(await file.slice(0, PROJECT_HEAD).text())) {
      const { goToProject, textOfFile } = await import("../model/open-files.ts");
      goToProject(file.name, await textOfFile(file));
      onClose();
      return [];
    }
    if (file.size > MAX_PRESETS_FILE_BYTES)
      throw new InputError(
        `${file.name} is past the limit of ${MAX_PRESETS_FILE_BYTES / 2 ** 20} MiB for presets.`,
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
          maxLength={MAX_NAME_LENGTH}
          placeholder={suggestion}
          onChange={({ target }) => setName(target.value)}
        />
        <Button type="submit" label="Save" className="primary" />
      </form>
      {store.trouble && <Notice problem={{ message: store.trouble }} />}
      <ul className="rows">
        {store.presets.map((saved) => (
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
          disabled={store.presets.length === 0}
          onClick={() => download("walkerlab-presets.json", formatPresets(store.presets), "application/json")}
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
