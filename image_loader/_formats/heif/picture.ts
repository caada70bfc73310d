// A HEIF picture on one of our own decoders.
import { mapEach } from "../../../_core/shims.ts";
import { CHROMA } from "../../_codecs/planes.ts";
import { isUnsupported, type StillCodec, type Unsupported } from "../../_codecs/still_codec.ts";
import {
  type CodePoints,
  isHdrTransfer,
  profileFromCodePoints,
} from "../../_colour/code_points.ts";
import type { Deadline } from "../../deadline.ts";
import { type DecodeHints, type ImageFile, imageFile, STANDARD_RANGE } from "../../image_file.ts";
import { layoutOf, type Raster, type Signals, YCBCR } from "../../raster.ts";
import { shrinkFor } from "./band.ts";
import { alphaCodePoints, reconcile } from "./code_points.ts";
import type { constantLuminance } from "./constant_luminance.ts";
import type { Container, Item } from "./container.ts";
import { alphaOf, colourOf, mainPictureOf } from "./contents.ts";
import { isConstantLuminance, isKnownMatrix } from "./matrix.ts";
import { inStripes, type Mosaic, readMosaic } from "./mosaic.ts";
import { type Rendering, renderRows } from "./rows.ts";
import { decodeTiles } from "./shared_tiles.ts";
import { isTransform, transformed } from "./view.ts";

async function readAlpha(
  container: Container,
  item: Item,
  { codec, view: { crop } }: Mosaic,
): Promise<Mosaic | Unsupported | undefined> {
  const alphaItem = alphaOf(container, item);
  if (alphaItem === "partial") return { lacks: "transparency on only some tiles" };
  const stored = alphaItem && await readMosaic(alphaItem, codec);
  if (!stored || isUnsupported(stored)) return stored;
  // Many writers say only of the colours how both are to be cut and turned.
  const inherited = alphaItem.properties.some(isTransform) ? [] : item.properties;
  const view = transformed(stored.view, inherited);
  const fits = view.crop.width === crop.width && view.crop.height === crop.height;
  return fits ? { ...stored, view } : { lacks: "transparency of another size" };
}

/** Both sequences have strips of the same heights. */
function* withAlpha(
  colours: Iterable<Uint8Array>,
  alphas: Generator<Uint8Array>,
): Generator<Uint8Array> {
  using _alphas = { [Symbol.dispose]: () => void alphas.return(undefined) };
  let rgba: Uint32Array | undefined;
  for (const strip of colours) {
    const alpha: Uint8Array = alphas.next().value;
    const channels = strip.length / alpha.length;
    const step = channels === 1 ? 0 : 1;
    rgba ??= new Uint32Array(alpha.length);
    for (let i = 0, at = 0; i < alpha.length; i++, at += channels) {
      rgba[i] = strip[at] | strip[at + step] << 8 | strip[at + 2 * step] << 16 | alpha[i] << 24;
    }
    yield new Uint8Array(rgba.buffer, 0, 4 * alpha.length);
  }
}

/** Whether repeated chroma, when the encoder averages it, gives the file's own samples again. */
function keepsChroma({ format, view }: Mosaic, { ycbcr, untouched }: DecodeHints): boolean {
  const isAligned = view.crop.left % 2 === 0 && view.crop.top % 2 === 0;
  const is420 = ycbcr === "420" && format.chromaFormat === CHROMA.YUV420;
  const is422 = ycbcr === "422" && format.chromaFormat === CHROMA.YUV422 && !view.swaps;
  return Boolean(untouched) && isAligned && (is420 || is422);
}

function codedPixelsOf({ format, tiles }: Mosaic): number {
  return format.width * format.height * tiles.length;
}

/** A picture, and what surrounds it. */
export interface StoredPicture {
  file: Uint8Array;
  container: Container;
  item: Item;
  /** It names the picture's maker. */
  exif?: Uint8Array;
}

/** A picture's headers. */
interface Headers {
  mosaic: Mosaic;
  alpha?: Mosaic;
  colour: CodePoints;
  ownProfile?: Uint8Array;
  /** For a picture of constant luminance. */
  toRgb?: typeof constantLuminance;
}

function fileOf(
  { file, container, item }: StoredPicture,
  { mosaic: whole, alpha, colour, ownProfile, toRgb }: Headers,
  deadline: Deadline,
): ImageFile {
  const mosaic = inStripes(whole);
  const { codec } = mosaic;
  const grey = mosaic.format.chromaFormat === CHROMA.MONOCHROME;
  const { primaries, transfer } = colour;
  const icc = ownProfile ?? profileFromCodePoints(primaries, transfer, grey);
  const { width, height } = mosaic.view.crop;

  function colourRows(how: Rendering, { helpers }: DecodeHints): Iterable<Uint8Array> {
    // Other threads find only the main picture in the file.
    const isMain = item === mainPictureOf(container);
    const tiles = decodeTiles(mosaic, file, deadline, isMain ? helpers : undefined);
    if (!toRgb) return renderRows(mosaic, tiles, how);
    const signals = renderRows(mosaic, tiles, { ...how, output: "signals" });
    return mapEach(signals, toRgb(colour, how.output === "signals"));
  }

  function alphaRows(alpha: Mosaic): Generator<Uint8Array> {
    const colour = alphaCodePoints(!codec.hasLimitedAlpha || alpha.tiles[0].colour!.isFullRange);
    const how: Rendering = { colour, output: "grey", shrink: 1, smooth: true };
    const striped = inStripes(alpha);
    return renderRows(striped, decodeTiles(striped, file, deadline), how);
  }

  function decode(hints: DecodeHints): Raster {
    const ycbcr = hints.ycbcr !== undefined && !grey && !alpha && !toRgb;
    const shrink = alpha ? 1 : shrinkFor(mosaic, hints.shrink);
    const colours = ycbcr ? "ycbcr" : "rgb";
    const smooth = !(ycbcr && keepsChroma(mosaic, hints));
    const how: Rendering = { colour, output: grey ? "grey" : colours, shrink, smooth };
    const strips = colourRows(how, hints);
    const facts = {
      width: width / shrink,
      height: height / shrink,
      shrunk: shrink,
      isSubsampled: mosaic.format.chromaFormat === CHROMA.YUV420,
      repeatsChroma: !smooth,
      ...ycbcr ? YCBCR : layoutOf(grey, alpha !== undefined),
      icc,
    };
    return { ...facts, strips: alpha ? withAlpha(strips, alphaRows(alpha)) : strips };
  }

  function decodeSignals(hints: DecodeHints): Signals {
    const channels = alpha ? 4 : 3;
    const data = new Uint16Array(width * height * channels);
    const how: Rendering = { colour, output: "signals", shrink: 1, smooth: true };
    let to = 0;
    for (const { buffer, byteOffset, length } of colourRows(how, hints)) {
      const signals = new Uint16Array(buffer, byteOffset, length / 2);
      if (alpha) signals.forEach((signal, i) => data[to + i + Math.floor(i / 3)] = signal);
      else data.set(signals, to);
      to += signals.length / 3 * channels;
    }
    let pixel = 0;
    for (const strip of alpha ? alphaRows(alpha) : []) {
      for (const level of strip) data[4 * pixel++ + 3] = 257 * level;
    }
    return { width, height, channels, data };
  }

  const tilePixels = mosaic.format.width * mosaic.format.height;
  const bandPixels = tilePixels * (mosaic.view.swaps ? mosaic.rows : mosaic.columns);
  return imageFile({
    width,
    height,
    // The container says how to turn it. Its EXIF tag only repeats that.
    orientation: 1,
    metadata: { icc },
    bytesPerPixel: 2 * (codec.bytesPerSample * tilePixels + bandPixels) / (width * height),
    codedPixels: Math.max(codedPixelsOf(whole), alpha ? codedPixelsOf(alpha) : 0),
    comesInRows: Boolean(mosaic.isStriped),
    range: isHdrTransfer(transfer)
      ? { kind: "hdr", primaries, transfer, decode: grey ? undefined : decodeSignals }
      : STANDARD_RANGE,
    decode,
  });
}

/** Opens a picture, unless it needs another decoder. Throws if it is damaged. */
export async function openPicture(
  picture: StoredPicture,
  codec: StillCodec,
  deadline: Deadline,
): Promise<ImageFile | Unsupported> {
  const { container, item, exif } = picture;
  const mosaic = await readMosaic(item, codec);
  if (isUnsupported(mosaic)) return mosaic;
  const alpha = await readAlpha(container, item, mosaic);
  if (alpha && isUnsupported(alpha)) return alpha;
  const { icc: ownProfile, nclx } = colourOf(item);
  const { colour, warnings } = reconcile(nclx, mosaic.tiles[0].colour, exif);
  const grey = mosaic.format.chromaFormat === CHROMA.MONOCHROME;
  if (!grey && !isKnownMatrix(colour)) return { lacks: `the colour matrix ${colour.matrix}` };
  const toRgb = !grey && isConstantLuminance(colour)
    ? (await import("./constant_luminance.ts")).constantLuminance
    : undefined;
  return { ...fileOf(picture, { mosaic, alpha, colour, ownProfile, toRgb }, deadline), warnings };
}
