/** Walkers and dimensions. Every contender runs the stretch move with a = 2 on a standard normal, in one ensemble. */
export const SIZES = [
  [64, 2],
  [4096, 2],
  [4096, 32],
  [256, 128],
];
export const SECONDS = 1.5;

/** Walker updates a second. `iterate(count)` must wait for its work to end; batches grow to about a tenth of a second. */
export async function rateOf(walkers, iterate) {
  let batch = 1;
  const spend = async (seconds) => {
    const began = performance.now();
    let iterations = 0;
    while (performance.now() - began < 1000 * seconds) {
      const lap = performance.now();
      await iterate(batch);
      iterations += batch;
      if (performance.now() - lap < 60) batch *= 2;
    }
    return (1000 * iterations * walkers) / (performance.now() - began);
  };
  // The first calls compile.
  await iterate(1);
  await spend(SECONDS / 2);
  return spend(SECONDS);
}
