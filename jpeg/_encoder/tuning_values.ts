// Written by `deno task tune`.
import type { Tuning } from "./tuning.ts";

/** The tuned numbers. */
export const TUNING: Tuning = {
  steps: {
    curves: [[1.475, 1.73, 1.71, 2.18, 2.8, 3.385, 4.25], [3, 3.85, 4.529, 4.75, 5.3, 5.6, 6.5], [
      2.895,
      3.57,
      3.82,
      4.4,
      4.15,
      3.9,
      4.6,
    ]],
    growth: [0.861, 0.847, 1.128],
  },
  deadZones: [0.579, 0.795, 0.632, 0.652],
  subsampled: { all: 0.2, chroma: -1.216, tilt: [0, -0.568], growth: -0.066 },
  best: { all: 0.022, chroma: 0, tilt: [-0.33, 0.146], growth: -0.066 },
  worth: [{ base: -3.7, tilt: 0.06, busy: [0.25, -0.192, 0.25], bright: 0 }, {
    base: -3.14,
    tilt: 0,
    busy: [0, -0.14, 0],
    bright: 0.5,
  }],
  bits: { sizeClass: 4.5, one: 2.755, run: 0.915, last: 0.5 },
};
