// Photoshop's files. ImageMagick gives the pixels; what they mean and lack is worked out here.
import { ByteReader, concatBytes } from "../../../_core/bytes.ts";
import { levelsOfLab } from "../../_colour/light.ts";
import { iptcFrom } from "../../_metadata/iptc.ts";
import { ImageError, TRUNCATED } from "../../error.ts";
import type { OpenContext, Opened } from "../../format.ts";
import type { ImageFile } from "../../image_file.ts";
import { withLibrary } from "../../opening.ts";
import { type Raster, RGBA, withStrips } from "../../raster.ts";
import { openWithMagick } from "../_shared/magick.ts";
import { withoutWhiteMatte } from "../_shared/matte.ts";
import { MODE, readSections, RESOURCE, type Sections } from "./sections.ts";

const NOT_MERGED = 'it was saved without "Maximize compatibility"';
const ADVICE = "save it again in Photoshop with that option on, or export it as PNG or TIFF";
/** An ink is a colour space and four components, of two bytes each. */
const INK_BYTES = 10;
/** The start of a merged picture in a compression that is not read, so that nothing is drawn. */
const NO_PICTURE = [0, 2, 0, 0];
const LEVELS = 256;

function opaque(raster: Raster): Raster {
  if (raster.channels !== 4) return raster;
  const fill = (rgba: Uint8Array): Uint8Array => rgba.map((level, i) => i % 4 === 3 ? 255 : level);
  return withStrips(raster, fill);
}

/** The sRGB colour that a duotone's inks give for each level of grey, if the file lists them. */
function duotonePalette({ resources }: Sections): Uint8ClampedArray | undefined {
  const reader = new ByteReader(
    resources.get(RESOURCE.ALTERNATE_DUOTONE_COLORS) ?? new Uint8Array(),
  );
  const _version = reader.uint(2);
  const _inks = reader.take(INK_BYTES * reader.uint(2));
  if (reader.uint(2) !== LEVELS || reader.remaining < 3 * LEVELS) return undefined;
  const colours = Array.from({ length: LEVELS }, () => {
    const [lightness, a, b] = reader.take(3);
    return levelsOfLab(lightness / 2.55, a - 128, b - 128);
  });
  return Uint8ClampedArray.from(colours.flat());
}

/** Grey pixels in the colours of a palette. */
function inked(raster: Raster, palette: Uint8ClampedArray): Raster {
  const from = raster.channels;
  function paint(strip: Uint8Array): Uint8Array {
    const rgba = new Uint8Array(strip.length / from * 4);
    for (let pixel = 0; pixel < strip.length / from; pixel++) {
      for (let c = 0; c < 3; c++) rgba[4 * pixel + c] = palette[3 * strip[from * pixel] + c];
      rgba[4 * pixel + 3] = from === 4 ? strip[4 * pixel + 3] : 255;
    }
    return rgba;
  }
  return { ...withStrips(raster, paint), ...RGBA, icc: undefined };
}

function blank(): ImageError {
  return new ImageError("unsupported", "PSD", `${NOT_MERGED}, and would come out blank; ${ADVICE}`);
}

/** Throws if a picture is white or clear throughout. */
function unlessBlank(raster: Raster): Raster {
  const { channels } = raster;
  const strips = Array.from(raster.strips, (strip) => strip.slice());
  const isShown = (strip: Uint8Array, at: number): boolean => channels !== 4 || strip[at | 3] > 0;
  const hasMarks = strips.some((strip) =>
    strip.some((level, at) => level < 255 && (channels !== 4 || at % 4 < 3) && isShown(strip, at))
  );
  if (hasMarks) return { ...raster, strips };
  throw blank();
}

/** The file is whole, so what ImageMagick misses is a layer that it can draw. */
function explainLack(cause: unknown): never {
  throw cause instanceof ImageError && cause.code === "damaged" ? blank() : cause;
}

function warningsOf({ mode, isMerged, hasSpotColours }: Sections, hasPalette: boolean): string[] {
  const warnings = [];
  if (!isMerged) {
    warnings.push(`${NOT_MERGED}, so masks, effects and adjustments may be missing; ${ADVICE}`);
  }
  const advice = "convert it to RGB in Photoshop for the true colours";
  if (mode === MODE.DUOTONE) {
    warnings.push(`its duotone inks were ${hasPalette ? "approximated" : "left out"}; ${advice}`);
  } else if (mode === MODE.MULTICHANNEL || hasSpotColours) {
    const inks = mode === MODE.MULTICHANNEL ? "multichannel inks" : "spot colour inks";
    warnings.push(`its ${inks} were left out; ${advice}`);
  }
  return warnings;
}

/** Opens a Photoshop file's merged picture; without one, its layers' pixels laid over each other. */
export function open(bytes: Uint8Array, context: OpenContext): Opened {
  const sections = readSections(bytes);
  const { mode, isWhole, isMerged, isTransparent } = sections;
  // ImageMagick would quietly give the bare background instead.
  if (!isWhole) throw new ImageError("damaged", "PSD", TRUNCATED);
  // Where it can draw no layer, it gives the placeholder, which may be a notice in several languages.
  const shown = isMerged ? bytes : concatBytes([bytes.subarray(0, sections.mergedAt), NO_PICTURE]);
  const palette = mode === MODE.DUOTONE ? duotonePalette(sections) : undefined;
  async function decode(file: ImageFile): Promise<Raster> {
    const decoding = Promise.resolve(file.decode({}));
    let raster = await (isMerged ? decoding : decoding.then(unlessBlank, explainLack));
    if (isMerged && !isTransparent && mode !== MODE.INDEXED) raster = opaque(raster);
    // Photoshop blends the merged picture with white. Other writers do not, and nothing marks that.
    return withoutWhiteMatte(palette ? inked(raster, palette) : raster);
  }
  return withLibrary("magick", async () => {
    const file = await openWithMagick(shown, "PSD", context);
    return {
      ...file,
      metadata: { ...file.metadata, iptc: iptcFrom(sections.resourceBytes) },
      warnings: warningsOf(sections, palette !== undefined),
      decode: () => decode(file),
    };
  });
}
