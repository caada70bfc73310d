// The numbers behind the perceptual quantisation tables and the pruning. Their values, in
// `tuning_values.ts`, are found by `deno task tune`.

/** Base-2 logarithms of the steps at quality 90, where row + column is each of `KNOTS`. */
type Curve = number[];

/** Where the curves are pinned. Between these, they are straight. */
export const KNOTS = [0, 1, 2, 4, 7, 10, 14];

/** What shapes the steps. Everything here is a base-2 logarithm, or an exponent. Lists are for Y, Cb and Cr. */
export interface StepTuning {
  curves: Curve[];
  /** Added on the diagonal of a block, and less toward its first row and column. */
  diagonal: number[];
  /** How steps grow as quality falls, relative to libjpeg's: at DC, at low and at high frequencies. */
  growth: number[][];
  /** Added to all steps at each of `SIZE_QUALITIES`. They keep the score of each quality where it is. */
  size: number[];
}

/** The qualities at which `size` is pinned. */
export const SIZE_QUALITIES = [95, 87, 76, 55, 30, 20, 10];

/** How chroma's DC values are chosen: see `settle_dc.ts`. */
export interface DcTuning {
  /** The shares of the errors on the left and above that a block makes up for. */
  fromLeft: number;
  fromAbove: number;
  /** How many steps a value may move to repeat the last; and how many more for each doubling of the steps. */
  pull: number;
  pullGrowth: number;
  /** The share of Cb's error that Cr makes up for. */
  cbInCr: number;
}

/** What is tuned for each subsampling. 4:2:2 lies half-way between 4:4:4 and 4:2:0. */
export interface LayoutTuning {
  steps: StepTuning;
  dc: DcTuning;
}

/** What the efforts have in common. */
export interface EffortTuning {
  full: LayoutTuning;
  halved: LayoutTuning;
  /** As an exponent: how much of a decoder's blurring of halved chroma is undone beforehand. */
  sharpening: number;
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
  balanced: EffortTuning & {
    /** For luma, and for chroma. Values under the dead zone, at low and at high frequencies, are 0. */
    leaning: (Leaning & { deadZone: number[] })[];
  };
  best: EffortTuning & {
    /** For Y, Cb and Cr. */
    worth: Worth[];
    /** The model of what values cost: a smaller size class, a lone 1, each doubling of its run, being last. */
    bits: { sizeClass: number; one: number; run: number; last: number };
  };
}
