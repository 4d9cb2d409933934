/**
 * The benchmark times whole runs of four ensembles on one core or one adapter. An ESS in brackets is from a run too
 * short to be judged ok.
 */
const SECONDS = Number(process.env.SECONDS_EACH ?? 4);
const GAUSSIAN = "target=gaussian&target.dim=16&target.condition=100&walkers=64&init=exact&warmup=100";

const CASES = {
  ...Object.fromEntries(
    ["stretch", "side", "hamiltonian-walk", "aldi"].map((id) => [id, `${GAUSSIAN}&sampler=${id}`]),
  ),
  "pcn on groundwater": "target=groundwater&sampler=pcn&walkers=4&warmup=200",
};

export const columns = ["CPU updates", "CPU ESS", "WebGPU updates", "WebGPU ESS"];

export async function* rows({ inBrowser }) {
  for (const [name, link] of Object.entries(CASES)) {
    const cells = [name];
    for (const engine of ["cpu", "webgpu"]) {
      const [updates, ess, ok] = await inBrowser("ours", "efficiency")(`${link}&engine=${engine}`, SECONDS);
      cells.push(updates, ok ? ess : `(${Number(ess.toPrecision(2))})`);
    }
    yield cells;
  }
}
