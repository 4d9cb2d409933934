/** This is a file of draws, which may be far larger than the memory. */
export interface ChainFile {
  name: string;
  /** This is 0 where it is not known, as for a pipe. */
  size: number;
  /** Gives the bytes from `start` on. Each chunk may be overwritten by the next. */
  chunks(start: number): Iterable<Uint8Array>;
}

export const CHAIN_LIMITS = {
  columns: 100_000,
  chains: 2 ** 18,
  /** This limits the values in one step of all the chains. */
  step: 2 ** 21,
  /** A table with a row for each value must be held whole. */
  longForm: 2 ** 28,
};

export const inMemory = ({ name, bytes }: { name: string; bytes: Uint8Array }): ChainFile => ({
  name,
  size: bytes.length,
  chunks: (start) => [bytes.subarray(start)],
});

/** Gives `length` bytes from `start` on, or as many as there are, in chunks. */
export function* chunksWithin(file: ChainFile, start: number, length: number): Generator<Uint8Array> {
  let left = length;
  for (const chunk of file.chunks(start)) {
    yield chunk.subarray(0, left);
    if ((left -= chunk.length) <= 0) return;
  }
}

export function bytesAt(file: ChainFile, start: number, length: number): Uint8Array {
  const bytes = new Uint8Array(length);
  let at = 0;
  for (const chunk of chunksWithin(file, start, length)) {
    bytes.set(chunk, at);
    at += chunk.length;
  }
  return bytes.subarray(0, at);
}
