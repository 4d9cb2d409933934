/** This module opens the files that a user picks or drops: a project, a program, or data. */
import { isProject, openProject } from "../../api/files.ts";
import { loadWorkbooks } from "../../api/lazy.ts";
import { formatLink, InputError, type Settings } from "../../api/links.ts";
import { checkFileSize, decoded, isZip, LIMITS, packData } from "../../api/models.ts";
import { go } from "../state/link.ts";
import { forgetDraft, keysFor, type Draft } from "./draft.ts";
import { keep } from "./files.ts";

export async function textOfFile(file: File): Promise<string> {
  checkFileSize(file.name, file.size, LIMITS.dataFile);
  const bytes = new Uint8Array(await file.arrayBuffer());
  return (isZip(bytes) ? (await loadWorkbooks()).dataText : decoded)(file.name, bytes, LIMITS.dataFile);
}

/** The project replaces any unfinished edit of the same model. */
export function goToProject(name: string, text: string): void {
  const project = openProject(name, text);
  void keep(project["target.data"]);
  forgetDraft(project);
  go(formatLink(project));
}

/** Gives the program and the data among the files, or nothing if one was a project, which is then opened. */
export async function readFiles(files: File[]): Promise<Partial<Draft> | undefined> {
  const found: Partial<Draft> = {};
  for (const file of files) {
    const text = await textOfFile(file);
    if (isProject(text)) return void goToProject(file.name, text);
    const part = /\.stan$/i.test(file.name) || /^(parameters|model)\s*\{/m.test(text) ? "source" : "extra";
    if (found[part] !== undefined)
      throw new InputError(
        `${file.name} is a second ${part === "source" ? "program" : "file of data"}. Give one at a time.`,
      );
    found[part] = part === "source" ? text : packData(text);
  }
  return found;
}

/** Opens files while the target is not a Stan program. The page's layout stays. */
export async function openFiles(files: File[], settings: Settings): Promise<void> {
  const found = await readFiles(files);
  if (!found) return;
  const { source, extra = "" } = found;
  if (source === undefined)
    throw new InputError(
      "This target reads no data. Give a Stan program with them, or choose the Stan model as the target first.",
    );
  void keep(extra);
  const layout = settings["view.layout"];
  go(
    formatLink({
      target: "stan",
      ...keysFor("stan", { source, extra }),
      ...(layout && { "view.layout": layout }),
    }),
  );
}
