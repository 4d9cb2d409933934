/** Items that the CPU engine runs side by side. */
export const LANES = 4;
