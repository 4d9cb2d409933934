/** Threefry-4×32 with 13 rounds (Salmon et al. 2011): only additions, rotations and xor, so it suits every engine. */
import type { Int } from "../lang/values.ts";

const ROUNDS = 13;
const PARITY = 0x1bd11bda;
const ROTATIONS = [10, 26, 11, 21, 13, 27, 23, 5, 6, 20, 17, 11, 25, 10, 18, 20];

/** Gives four random words from a key and a counter of four words each. */
export function threefry(key: readonly Int[], counter: readonly Int[]): Int[] {
  const schedule = [...key, key.reduce((a, b) => a.xor(b)).xor(PARITY)];
  const x = counter.map((word, i) => word.add(schedule[i]));
  const mix = (a: number, b: number, bits: number) => {
    x[a] = x[a].add(x[b]);
    x[b] = x[b].rotateLeft(bits).xor(x[a]);
  };
  for (let round = 0; round < ROUNDS; round++) {
    const [first, second] = round % 2 === 0 ? [1, 3] : [3, 1];
    mix(0, first, ROTATIONS[(2 * round) % 16]);
    mix(2, second, ROTATIONS[(2 * round + 1) % 16]);
    if (round % 4 === 3) {
      const injection = (round + 1) / 4;
      x.forEach((word, i) => (x[i] = word.add(schedule[(injection + i) % 5].add(i === 3 ? injection : 0))));
    }
  }
  return x;
}
