// The parts of a PSD or PSB (Adobe Photoshop File Formats Specification).
import { ByteReader, hasSignature } from "../../../_core/bytes.ts";
import type { Size } from "../../../_core/pixels.ts";
import { eachResource, type Resources } from "../../_metadata/iptc.ts";

/** Colour modes. */
// deno-fmt-ignore
export const MODE = {
  BITMAP: 0, GRAYSCALE: 1, INDEXED: 2, RGB: 3, CMYK: 4, MULTICHANNEL: 7, DUOTONE: 8, LAB: 9,
};
/** Image resource IDs. */
export const RESOURCE = {
  OLD_DISPLAY_INFO: 1007,
  VERSION_INFO: 1057,
  EXIF: 1058,
  XMP: 1060,
  ALTERNATE_DUOTONE_COLORS: 1066,
  DISPLAY_INFO: 1077,
};

/** What a file says about its merged picture. */
export interface Sections extends Size {
  channels: number;
  depth: number;
  mode: number;
  /** The image resources, as they are stored and by ID. */
  resourceBytes: Uint8Array;
  resources: Resources;
  /** Where the merged picture starts. */
  mergedAt: number;
  /** Whether the merged picture, which comes last, is all there. */
  isWhole: boolean;
  /** Whether it shows the layers. Without "Maximize compatibility" it is only a placeholder. */
  isMerged: boolean;
  /** Whether the first channel after the colours is transparency, rather than a saved selection. */
  isTransparent: boolean;
  hasSpotColours: boolean;
}

const PSB_VERSION = 2;
const RESERVED_BYTES = 6;
const RAW = 0;
const RUN_LENGTH = 1;
/** In the version info, after its version. */
const HAS_REAL_MERGED_DATA_AT = 4;
/** The keys of the layers of deeper files, and those that say that the merged picture has transparency. */
const LAYERS_KEY = /^(Lr16|Lr32|Layr)$/;
const TRANSPARENCY_KEY = /^(Mtrn|Mt16|Mt32)$/;
/** The blocks whose length has 8 bytes in a PSB. */
const LONG_KEY = /^(LMsk|Lr16|Lr32|Layr|Mt16|Mt32|Mtrn|Alph|FMsk|lnk2|FEid|FXid|PxSD)$/;
/** Of each channel's display info, the 13th byte is its kind. */
const KIND_AT = 12;
const SPOT_KIND = 2;

/** A negative count of layers announces transparency. */
function readLayers(
  section: Uint8Array,
  lengthSize: number,
): { count: number; isTransparent: boolean } {
  const reader = new ByteReader(section);
  let layers = reader.take(reader.uint(lengthSize));
  const _globalMask = reader.take(reader.uint(4));
  let hasTransparencyKey = false;
  while (hasSignature(reader.take(4), "8B")) {
    const key = String.fromCharCode(...reader.take(4));
    const block = reader.take(reader.uint(LONG_KEY.test(key) ? lengthSize : 4));
    reader.take(-block.length & 3);
    if (LAYERS_KEY.test(key)) layers = block;
    hasTransparencyKey ||= TRANSPARENCY_KEY.test(key);
  }
  const count = new ByteReader(layers).uint(2) << 16 >> 16;
  return { count: Math.abs(count), isTransparent: count < 0 || hasTransparencyKey };
}

function hasSpotColours(resources: Resources): boolean {
  // The newer form has a version first, and no padding after each channel.
  const newer = resources.get(RESOURCE.DISPLAY_INFO)?.subarray(4);
  const info = newer ?? resources.get(RESOURCE.OLD_DISPLAY_INFO) ?? new Uint8Array();
  const step = KIND_AT + (newer ? 1 : 2);
  return info.some((byte, at) => at % step === KIND_AT && byte === SPOT_KIND);
}

/** Reads all but a file's pixels. */
export function readSections(bytes: Uint8Array): Sections {
  const reader = new ByteReader(bytes, "8BPS".length);
  const isLarge = reader.uint(2) === PSB_VERSION;
  const lengthSize = isLarge ? 8 : 4;
  reader.take(RESERVED_BYTES);
  const [channels, height, width, depth, mode] = [2, 4, 4, 2, 2].map((size) => reader.uint(size));
  const [_palette, resourceBytes, layerSection] = [4, 4, lengthSize]
    .map((size) => reader.take(reader.uint(size)));
  const mergedAt = reader.offset;
  const compression = reader.uint(2);
  const rows = channels * height;
  let size = compression === RAW ? rows * Math.ceil(width * depth / 8) : 0;
  for (let row = 0; compression === RUN_LENGTH && row < rows && reader.remaining >= 0; row++) {
    size += reader.uint(isLarge ? 4 : 2);
  }
  const resources = new Map(eachResource(resourceBytes));
  const layers = readLayers(layerSection, lengthSize);
  const isPlaceholder = resources.get(RESOURCE.VERSION_INFO)?.[HAS_REAL_MERGED_DATA_AT] === 0;
  return {
    width,
    height,
    channels,
    depth,
    mode,
    resourceBytes,
    resources,
    mergedAt,
    isWhole: size <= reader.remaining,
    isMerged: !isPlaceholder || layers.count === 0,
    isTransparent: layers.isTransparent,
    hasSpotColours: hasSpotColours(resources),
  };
}
