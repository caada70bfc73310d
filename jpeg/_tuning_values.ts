// Written by `deno task tune`.
import type { Tuning } from "./_tuning.ts";

/** The tuned numbers. */
export const TUNING: Tuning = {
  steps: {
    curves: [[1.695, 1.95, 2.15, 2.4, 2.8, 3.605, 4.25], [3, 3.85, 4.529, 4.75, 5.3, 5.6, 6.5], [
      2.895,
      3.35,
      3.6,
      4.4,
      4.15,
      3.9,
      4.6,
    ]],
    diagonal: [0, 0],
    growth: [0.795, 0.781, 1.128],
    chromaGrowth: 0,
  },
  deadZones: [0.579, 0.762, 0.632, 0.652],
  subsampled: { all: 0.2, chroma: -1.15, tilt: [0, -0.238], growth: 0 },
  best: { all: 0.022, chroma: 0, tilt: [0, -0.184], growth: 0 },
  worth: [{ base: -3.7, tilt: 0.5, busy: [0.25, 0.028, 0.25], bright: 0 }, {
    base: -2.7,
    tilt: 0,
    busy: [0, 0.3, 0],
    bright: 0.5,
  }],
  bits: { sizeClass: 4.5, one: 2.755, run: 1.355, last: 0.5 },
};
