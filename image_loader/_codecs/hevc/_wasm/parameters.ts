// What `decoder.ts` tells the kernels about a picture and a slice. Most fields have the standard's
// names. Each record is at a fixed address, so reading a field is one load with no bounds check.

/** What the sequence parameter set says. */
// @unmanaged
export class SequenceParameters {
  width!: i32;
  height!: i32;
  /** 0 for monochrome, 1 for 4:2:0, 2 for 4:2:2, 3 for 4:4:4. */
  chromaFormat!: i32;
  chromaShiftX!: i32;
  chromaShiftY!: i32;
  bitDepth!: i32;
  log2CtbSize!: i32;
  log2MinCbSize!: i32;
  log2MinTbSize!: i32;
  log2MaxTbSize!: i32;
  maxTransformDepth!: i32;
  log2MinPcmSize!: i32;
  /** 0 without PCM. */
  log2MaxPcmSize!: i32;
  pcmLumaDepth!: i32;
  pcmChromaDepth!: i32;
  pcmLoopFilterDisabled!: bool;
  strongIntraSmoothing!: bool;
}

/** What the picture parameter set says. */
// @unmanaged
export class PictureParameters {
  signDataHiding!: bool;
  transformSkipEnabled!: bool;
  transquantBypassEnabled!: bool;
  cuQpDeltaEnabled!: bool;
  log2QuantGroupSize!: i32;
  cbQpOffset!: i32;
  crQpOffset!: i32;
}

/** What the current slice's header says. Its offsets include those of the picture. */
// @unmanaged
export class SliceParameters {
  sliceQp!: i32;
  cbQpOffset!: i32;
  crQpOffset!: i32;
  saoLuma!: bool;
  saoChroma!: bool;
}

/** Where a picture's working memory is. */
// @unmanaged
export class Buffers {
  /** ScalingFactor for Y, Cb and Cr: see `scaling_lists.ts`. */
  scalingFactors!: i32;
  /** The planes that are worked on. Their samples have 16 bits, whatever the depth. */
  lumaPlane!: i32;
  cbPlane!: i32;
  crPlane!: i32;
  lumaStride!: i32;
  chromaStride!: i32;
  /** Two maps with an entry for each 8x8 luma samples: see `maps.ts`. */
  cuMap!: i32;
  tuMap!: i32;
  mapStride!: i32;
  /** For each CTB: a `CtbFilters`, and a `Sao` for each component. */
  ctbFilters!: i32;
  ctbSao!: i32;
  ctbsAcross!: i32;
}

export const SPS: usize = memory.data(offsetof<SequenceParameters>(), 4);
export const PPS: usize = memory.data(offsetof<PictureParameters>(), 4);
export const SLICE: usize = memory.data(offsetof<SliceParameters>(), 4);
export const BUFFERS: usize = memory.data(offsetof<Buffers>(), 4);
// @inline
export const sps: SequenceParameters = changetype<SequenceParameters>(SPS);
// @inline
export const pps: PictureParameters = changetype<PictureParameters>(PPS);
// @inline
export const slice: SliceParameters = changetype<SliceParameters>(SLICE);
// @inline
export const buffers: Buffers = changetype<Buffers>(BUFFERS);
