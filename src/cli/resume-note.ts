/** This module keeps the note beside a file of draws from which an interrupted run goes on. */
import { createHash } from "node:crypto";
import { closeSync, existsSync, openSync, readFileSync, readSync, renameSync, writeFileSync } from "node:fs";
import { deserialize, serialize } from "node:v8";
import { InputError } from "../api/links.ts";
import type { Saved } from "../api/runs.ts";
import { onDisk } from "../node/disk.ts";

export interface Note {
  /** This says which run the note belongs to, and which release wrote it. */
  key: string;
  /** This is the length of the file so far. */
  bytes: number;
  steps: number;
  saved: Saved;
}

/** A file is known by this many bytes at each end of what has been written. */
const END_BYTES = 2 ** 16;
const DIGEST_BYTES = 32;

export const notePathOf = (path: string) => `${path}.resume`;

const digestOf = (bytes: Uint8Array) => createHash("sha256").update(bytes).digest();

function fingerprintOf(path: string, bytes: number): string {
  if (bytes === 0 || !existsSync(path)) return "";
  const length = Math.min(bytes, END_BYTES);
  const ends = new Uint8Array(2 * length);
  const file = openSync(path, "r");
  readSync(file, ends, 0, length, 0);
  readSync(file, ends, length, length, bytes - length);
  closeSync(file);
  return digestOf(ends).toString("hex");
}

/** The note is replaced whole or not at all, so a run may be killed at any moment. */
export function writeNote(path: string, note: Note): void {
  const name = notePathOf(path);
  onDisk("write", name, () => {
    const body = serialize({ ...note, fingerprint: fingerprintOf(path, note.bytes) });
    writeFileSync(`${name}.new`, Buffer.concat([body, digestOf(body)]));
    renameSync(`${name}.new`, name);
  });
}

/** Gives nothing if the file at `path` has no note. */
export function readNote(path: string, key: string): Note | undefined {
  const name = notePathOf(path);
  if (!existsSync(name)) return undefined;
  const stored = onDisk("read", name, () => readFileSync(name));
  const body = stored.subarray(0, -DIGEST_BYTES);
  const afresh = "leave out --resume to begin again";
  if (!digestOf(body).equals(stored.subarray(-DIGEST_BYTES)))
    throw new InputError(`${name} is damaged, or is of another release. Remove it, or ${afresh}.`);
  const note = deserialize(body) as Note & { fingerprint: string };
  if (note.key !== key)
    throw new InputError(
      `${name} is of another link or release. Give the same link and flags, or ${afresh}.`,
    );
  if (note.fingerprint !== onDisk("read", path, () => fingerprintOf(path, note.bytes)))
    throw new InputError(
      `${path} has been changed or cut since ${name} was written. Restore it, or ${afresh}.`,
    );
  return note;
}
