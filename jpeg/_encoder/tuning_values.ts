// Written by `deno task tune`.
import type { Tuning } from "./tuning.ts";

/** The tuned numbers. */
export const TUNING: Tuning = {
  balanced: {
    steps: {
      size: { all: 0, growth: 0 },
      curves: [
        [1.435, 1.69, 2.06, 2.35, 2.78, 2.945, 3.938],
        [3, 3.61, 4.529, 4.91, 5.3, 5.6, 6.5],
        [3.007, 2.97, 3.62, 4.288, 4.15, 3.9, 4.6],
      ],
      growth: [[0.741, 0.842, 1.182], [0.789, 0.89, 1.128]],
    },
    subsampled: { all: 0.145, chroma: -1.616, tilt: [0.3, -0.268], dc: [0, -0.2], growth: -0.066 },
    leaning: [{ deadZone: [0.549, 0.825], tail: 0.1, bias: 0.077 }, {
      deadZone: [0.602, 0.622],
      tail: 0.1,
      bias: 0.017,
    }],
  },
  best: {
    steps: {
      size: { all: 0.055, growth: -0.012 },
      curves: [[1.309, 1.648, 2.003, 2.285, 2.652, 2.774, 3.05], [
        2.644,
        4.114,
        4.644,
        5.046,
        5.467,
        5.798,
        6.74,
      ], [3.051, 3.074, 3.515, 3.984, 4.317, 4.098, 4.84]],
      growth: [[0.609, 0.776, 1.062], [0.657, 0.824, 1.062]],
    },
    subsampled: { all: 0.18, chroma: -1.616, tilt: [0.3, -0.268], dc: [0, -0.2], growth: -0.066 },
    worth: [{ base: -3.7, growth: 0, tilt: 1.41, busy: [0.25, 0.15, 0.075], bright: 0 }, {
      base: -4.74,
      growth: 0.5,
      tilt: 0,
      busy: [-0.122, -0.065, -0.175],
      bright: 0,
    }, { base: -4.14, growth: 0.5, tilt: 0, busy: [-0.122, -0.065, -0.175], bright: 0 }],
    bits: { sizeClass: 4.15, one: 2.755, run: 1.615, last: 0.5 },
    cbInCr: 0.24,
  },
};
