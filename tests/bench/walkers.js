/** This measures the stretch move in two dimensions. A cost that is linear in the walkers keeps the rate. */
export const columns = ["100,000 walkers", "1,000,000 walkers", "Ratio"];

export async function* rows({ inBrowser }) {
  for (const engine of ["webgpu", "cpu"]) {
    const rateFor = (walkers) => inBrowser("ours", "bare", engine)(walkers, 2);
    const few = await rateFor(1e5);
    const many = await rateFor(1e6);
    yield [engine, few, many, many / few];
  }
}
