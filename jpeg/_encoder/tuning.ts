// The numbers behind the perceptual quantisation tables and the pruning. Their values, in
// `tuning_values.ts`, are found by `deno task tune`.

/** Base-2 logarithms of the steps at quality 90, where row + column is each of `KNOTS`. */
type Curve = number[];

/** Where the curves are pinned. Between these, they are straight. */
export const KNOTS = [0, 1, 2, 4, 7, 10, 14];

/** What shapes the steps. Everything here is a base-2 logarithm, or an exponent. */
export interface StepTuning {
  curves: [y: Curve, cb: Curve, cr: Curve];
  /**
   * How steps grow as quality falls, relative to libjpeg's: at DC, at low and at high frequencies.
   * For luma, and for chroma.
   */
  growth: number[][];
  /** Added to all steps, and to all growth. They keep the size of each quality where it is. */
  size: { all: number; growth: number };
}

/** Changes to the steps, for 4:2:0. */
export interface StepChange {
  /** Added to all. */
  all: number;
  /** Added to chroma. */
  chroma: number;
  /** Added in proportion to frequency: for luma, and for chroma. */
  tilt: number[];
  /** Added to DC: for luma, and for chroma. */
  dc: number[];
  /** Added to the growth. */
  growth: number;
}

/** What a saved bit is worth in squared steps of error, as a base-2 logarithm. */
export interface Worth {
  base: number;
  /** Added for each doubling of the steps. */
  growth: number;
  /** Added in proportion to frequency. */
  tilt: number;
  /** The weights of how busy the block is, and its calmest and its average neighbour. */
  busy: number[];
  /** The weight of its brightness. */
  bright: number;
}

/** How the balanced effort leans toward zero, in steps. */
export interface Leaning {
  /** Added to the dead zone for the values that a block would end with, in groups of eight. */
  tail: number;
  /** Taken from each magnitude before it is rounded. */
  bias: number;
}

/** All tuned numbers. */
export interface Tuning {
  balanced: {
    steps: StepTuning;
    subsampled: StepChange;
    /** For luma, and for chroma. Values under the dead zone, at low and at high frequencies, are 0. */
    leaning: (Leaning & { deadZone: number[] })[];
  };
  best: {
    steps: StepTuning;
    subsampled: StepChange;
    /** For Y, Cb and Cr. */
    worth: Worth[];
    /** The model of what values cost: a smaller size class, a lone 1, each doubling of its run, being last. */
    bits: { sizeClass: number; one: number; run: number; last: number };
    /** The share of Cb's error that Cr makes up for. */
    cbInCr: number;
  };
}
