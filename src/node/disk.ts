/** This module reads files, and words what the file system refuses. */
import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { InputError } from "../entries/input-error.ts";
import type { ChainFile } from "../io/chains/file.ts";

const CHUNK_BYTES = 2 ** 18;

const CAUSES: Record<string, string> = {
  ENOENT: "there is no such file or folder. Check the path",
  ENOTDIR: "a part of the path is not a folder. Check the path",
  EISDIR: "it is a folder. Name a file",
  EACCES: "permission is denied. Choose another place",
  EPERM: "permission is denied. Choose another place",
  EBUSY: "another program has it open. Close it there",
  EROFS: "the disk is read-only. Choose another place",
  ENOSPC: "the disk is full. Free some space",
};

/** Turns what the file system refuses into bad input. */
export function onDisk<T>(verb: "read" | "write", path: string, operation: () => T): T {
  try {
    return operation();
  } catch (error) {
    const cause = CAUSES[(error as NodeJS.ErrnoException).code ?? ""];
    throw cause ? new InputError(`Cannot ${verb} ${path}: ${cause}.`) : error;
  }
}

/** The file is open only while a chunk is read, so there may be any number. A pipe stays open, and is read in order. */
export function opened(name: string, hear?: (bytes: number) => void): ChainFile {
  const reading = <T>(operation: () => T) => onDisk("read", name, operation);
  const handle = reading(() => openSync(name, "r"));
  const stats = fstatSync(handle);
  if (stats.isFile()) closeSync(handle);

  function fill(buffer: Uint8Array, position: number): number {
    if (!stats.isFile()) return readSync(handle, buffer);
    const own = openSync(name, "r");
    try {
      return readSync(own, buffer, 0, buffer.length, position);
    } finally {
      closeSync(own);
    }
  }

  return {
    name,
    size: stats.isFile() ? stats.size : 0,
    *chunks(start) {
      const buffer = new Uint8Array(CHUNK_BYTES);
      for (let at = start, length; (length = reading(() => fill(buffer, at))) > 0; at += length) {
        hear?.(length);
        yield buffer.subarray(0, length);
      }
    },
  };
}
