// What `decoder.ts` sets for a picture and for each slice. Most have the standard's names.
// deno-lint-ignore-file prefer-const

export let width: i32 = 0;
export let height: i32 = 0;
/** 0 for monochrome, 1 for 4:2:0, 2 for 4:2:2, 3 for 4:4:4. */
export let chromaFormat: i32 = 0;
export let chromaShiftX: i32 = 0;
export let chromaShiftY: i32 = 0;
export let bitDepth: i32 = 0;
export let log2CtbSize: i32 = 0;
export let log2MinCbSize: i32 = 0;
export let log2MinTbSize: i32 = 0;
export let log2MaxTbSize: i32 = 0;
export let maxTransformDepth: i32 = 0;
export let log2MinPcmSize: i32 = 0;
/** 0 without PCM. */
export let log2MaxPcmSize: i32 = 0;
export let pcmLumaDepth: i32 = 0;
export let pcmChromaDepth: i32 = 0;
export let pcmLoopFilterDisabled: i32 = 0;
export let strongIntraSmoothing: i32 = 0;

export let signDataHiding: i32 = 0;
export let transformSkipEnabled: i32 = 0;
export let transquantBypassEnabled: i32 = 0;
export let cuQpDeltaEnabled: i32 = 0;
export let log2QuantGroupSize: i32 = 0;
export let ppsCbQpOffset: i32 = 0;
export let ppsCrQpOffset: i32 = 0;

export let sliceQp: i32 = 0;
export let cbQpOffset: i32 = 0;
export let crQpOffset: i32 = 0;
export let saoLuma: i32 = 0;
export let saoChroma: i32 = 0;

/** ScalingFactor for Y, Cb and Cr: see `scaling_lists.ts`. */
export let scalingFactors: i32 = 0;
/** The planes that are worked on. Their samples have 16 bits, whatever the depth. */
export let lumaPlane: i32 = 0;
export let cbPlane: i32 = 0;
export let crPlane: i32 = 0;
export let lumaStride: i32 = 0;
export let chromaStride: i32 = 0;
/** Two maps with an entry for each 8x8 luma samples, and a record for each CTB: see `maps.ts`. */
export let cuMap: i32 = 0;
export let tuMap: i32 = 0;
export let mapStride: i32 = 0;
export let ctbRecords: i32 = 0;
export let ctbsAcross: i32 = 0;
