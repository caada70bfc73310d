// The numbers of ITU-T H.265 that follow from no formula.

/** rangeTabLps (9.3.4.3.2): a row for each pStateIdx, of four quarters of the range. */
// deno-fmt-ignore
export const RANGE_TAB_LPS: number[] = [
  128, 176, 208, 240,  128, 167, 197, 227,  128, 158, 187, 216,  123, 150, 178, 205,
  116, 142, 169, 195,  111, 135, 160, 185,  105, 128, 152, 175,  100, 122, 144, 166,
  95, 116, 137, 158,  90, 110, 130, 150,  85, 104, 123, 142,  81, 99, 117, 135,
  77, 94, 111, 128,  73, 89, 105, 122,  69, 85, 100, 116,  66, 80, 95, 110,
  62, 76, 90, 104,  59, 72, 86, 99,  56, 69, 81, 94,  53, 65, 77, 89,
  51, 62, 73, 85,  48, 59, 69, 80,  46, 56, 66, 76,  43, 53, 63, 72,
  41, 50, 59, 69,  39, 48, 56, 65,  37, 45, 54, 62,  35, 43, 51, 59,
  33, 41, 48, 56,  32, 39, 46, 53,  30, 37, 43, 50,  29, 35, 41, 48,
  27, 33, 39, 45,  26, 31, 37, 43,  24, 30, 35, 41,  23, 28, 33, 39,
  22, 27, 32, 37,  21, 26, 30, 35,  20, 24, 29, 33,  19, 23, 27, 31,
  18, 22, 26, 30,  17, 21, 25, 28,  16, 20, 23, 27,  15, 19, 22, 25,
  14, 18, 21, 24,  14, 17, 20, 23,  13, 16, 19, 22,  12, 15, 18, 21,
  12, 14, 17, 20,  11, 14, 16, 19,  11, 13, 15, 18,  10, 12, 15, 17,
  10, 12, 14, 16,  9, 11, 13, 15,  9, 11, 12, 14,  8, 10, 12, 14,
  8, 9, 11, 13,  7, 9, 11, 12,  7, 9, 10, 12,  7, 8, 10, 11,
  6, 8, 9, 11,  6, 7, 9, 10,  6, 7, 8, 9,  2, 2, 2, 2,
];

/** transIdxLps (9.3.4.3.2.2): the state after a less probable symbol. */
// deno-fmt-ignore
export const TRANS_IDX_LPS: number[] = [
  0, 0, 1, 2, 2, 4, 4, 5, 6, 7, 8, 9, 9, 11, 11, 12, 13, 13, 15, 15, 16, 16, 18, 18, 19, 19, 21, 21,
  22, 22, 23, 24, 24, 25, 26, 26, 27, 27, 28, 29, 29, 30, 30, 30, 31, 32, 32, 33, 33, 33, 34, 34,
  35, 35, 35, 36, 36, 36, 37, 37, 37, 38, 38, 63,
];

// deno-fmt-ignore
const LAST_PREFIX = [110, 110, 124, 125, 140, 153, 125, 127, 140, 109, 111, 143, 127, 111, 79, 108, 123, 63];

/** Each syntax element's initValues in an I slice (9.3.2.2). */
// deno-fmt-ignore
export const INIT_VALUES: Record<string, number[]> = {
  SAO_MERGE_FLAG: [153],
  SAO_TYPE_IDX: [200],
  SPLIT_CU_FLAG: [139, 141, 157],
  CU_TRANSQUANT_BYPASS_FLAG: [154],
  PART_MODE: [184],
  PREV_INTRA_LUMA_PRED_FLAG: [184],
  INTRA_CHROMA_PRED_MODE: [63],
  SPLIT_TRANSFORM_FLAG: [153, 138, 138],
  CBF_LUMA: [111, 141],
  CBF_CHROMA: [94, 138, 182, 154, 154],
  CU_QP_DELTA_ABS: [154, 154],
  TRANSFORM_SKIP_FLAG: [139, 139],
  LAST_SIG_COEFF_X_PREFIX: LAST_PREFIX,
  LAST_SIG_COEFF_Y_PREFIX: LAST_PREFIX,
  CODED_SUB_BLOCK_FLAG: [91, 171, 134, 141],
  SIG_COEFF_FLAG: [
    111, 111, 125, 110, 110, 94, 124, 108, 124, 107, 125, 141, 179, 153, 125, 107, 125, 141, 179,
    153, 125, 107, 125, 141, 179, 153, 125,
    140, 139, 182, 182, 152, 136, 152, 136, 153, 136, 139, 111, 136, 139, 111,
  ],
  GREATER1_FLAG: [
    140, 92, 137, 138, 140, 152, 138, 139, 153, 74, 149, 92, 139, 107, 122, 152,
    140, 179, 166, 182, 140, 227, 122, 197,
  ],
  GREATER2_FLAG: [138, 153, 136, 167, 152, 152],
};

/** ctxIdxMap (9.3.4.2.5): the context of sig_coeff_flag in a 4x4 block, row by row. */
export const CTX_IDX_MAP: number[] = [0, 1, 4, 5, 2, 3, 4, 5, 6, 6, 8, 8, 7, 7, 8, 8];

/** The transform's stand-ins for 90.5 cos(m pi / 64), for m from 1 to 32 (8.6.4.2). */
// deno-fmt-ignore
export const COSINES: number[] = [
  90, 90, 90, 89, 88, 87, 85, 83, 82, 80, 78, 75, 73, 70, 67, 64,
  61, 57, 54, 50, 46, 43, 38, 36, 31, 25, 22, 18, 13, 9, 4, 0,
];

/** The sine transform of 4x4 luma blocks: a row for each frequency (8.6.4.2). */
export const DST: number[][] = [[29, 55, 74, 84], [74, 74, 0, -74], [84, -29, -74, 55], [
  55,
  -84,
  74,
  -29,
]];

/** levelScale (8.6.3): six steps to each doubling. */
export const LEVEL_SCALE: number[] = [40, 45, 51, 57, 64, 72];

/** The size of intraPredAngle, by a mode's distance from the horizontal or the vertical (8.4.4.2.6). */
export const ANGLES: number[] = [0, 2, 5, 9, 13, 17, 21, 26, 32];

/** The chroma mode at 4:2:2 that has the direction of each luma mode (8.4.3). */
// deno-fmt-ignore
export const MODE_422: number[] = [
  0, 1, 2, 2, 2, 2, 3, 5, 7, 8, 10, 12, 13, 15, 17, 18, 19, 20, 21, 22, 23, 23, 24, 24, 25, 25, 26,
  27, 27, 28, 28, 29, 29, 30, 31,
];

/** QpC at 4:2:0, for qPi from 30 to 43 (8.6.1). */
export const CHROMA_QP: number[] = [29, 30, 31, 32, 33, 33, 34, 34, 35, 35, 36, 36, 37, 37];

/** The deblocking filter's tC', for Q from 18 to 53 (8.7.2.5.3). Below that it is 0. */
// deno-fmt-ignore
export const TC_FROM_18: number[] = [
  1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3, 4, 4, 4, 5, 5, 6, 6, 7, 8, 9, 10, 11, 13, 14,
  16, 18, 20, 22, 24,
];
