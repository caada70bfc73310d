// Written by `deno task tune`.
import type { Tuning } from "./_tuning.ts";

/** The tuned numbers. */
export const TUNING: Tuning = {
  steps: {
    curves: [[1.1, 1.6, 2.15, 2.4, 2.8, 3.15, 3.2], [2.3, 3.5, 4, 4.4, 5.3, 5.6, 6.5], [
      2.3,
      3,
      3.6,
      3.7,
      3.8,
      3.9,
      4.6,
    ]],
    diagonal: [0, 0],
    growth: [0.9, 0.75, 0.95],
    chromaGrowth: 0,
  },
  deadZones: [0.59, 0.62, 0.58, 0.6],
  subsampled: { all: 0.2, chroma: -1.4, tilt: [0, -0.5], growth: 0 },
  best: { all: -0.1, chroma: 0, tilt: [0, 0], growth: 0 },
  worth: [{ base: -4.2, tilt: 0, busy: [0, 0.4, 0], bright: 0.5 }, {
    base: -4.2,
    tilt: 0,
    busy: [0, 0.3, 0],
    bright: 0.5,
  }],
  bits: { sizeClass: 1.5, one: 3, run: 1.6, last: 0.5 },
};
