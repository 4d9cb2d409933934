/** Items that the CPU engine runs side by side. */
export const SIMD_WIDTH = 4;
