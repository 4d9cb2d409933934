import type { Hdf5 } from "../io/hdf5.ts";

export const isNetcdf = (path: string) => /\.(nc4?|netcdf)$/i.test(path);

/** This build of the library works on the real file system, so a file need not fit in memory. */
export async function loadHdf5(): Promise<Hdf5> {
  const library = await import("h5wasm/node");
  // Otherwise it prints its faults, and carries on.
  (await library.ready).activate_throwing_error_handler();
  return library;
}
