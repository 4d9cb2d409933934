/** The HDF5 library is large, so whoever wants NetCDF loads it and hands it over. */
import type * as H5 from "h5wasm";

export type Hdf5 = Pick<typeof H5, "File" | "Group" | "Dataset">;

/** These are the dimensions that every variable of a draw begins with. */
export const SAMPLE_DIMS = ["chain", "draw"];
