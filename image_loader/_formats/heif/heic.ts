// A HEIF picture that is coded with HEVC, on our own decoder.
import { unsupported } from "../../_codecs/hevc/bit_reader.ts";
import { CHROMA } from "../../_codecs/hevc/sps.ts";
import type { CodePoints } from "../../_codecs/hevc/vui.ts";
import { profileFromCodePoints, toneMapFor } from "../../_colour/code_points.ts";
import type { DecodeHints, ImageFile, Raster } from "../../decoder.ts";
import { shrinkFor } from "./band.ts";
import type { Container, Item } from "./container.ts";
import { auxiliariesOf, colourOf, metadataOf } from "./contents.ts";
import { isKnownMatrix } from "./matrix.ts";
import { type Mosaic, readMosaic } from "./mosaic.ts";
import { type Rendering, renderRows } from "./rows.ts";
import { decodeTiles } from "./shared_tiles.ts";

const UNSPECIFIED = 2;
/** What MIAF takes a picture to be when nothing says. Alpha always is this. */
const DEFAULT_COLOUR: CodePoints = {
  primaries: UNSPECIFIED,
  transfer: UNSPECIFIED,
  matrix: UNSPECIFIED,
  isFullRange: true,
};
/** The decoder's planes and their copies, for each sample of a tile. */
const TILE_BYTES_PER_SAMPLE = 8;

/** The container outranks the stream. */
function codePointsOf(nclx: CodePoints | undefined, { tiles }: Mosaic): CodePoints {
  const inStream = tiles[0].sps.colour;
  const colour = nclx ?? inStream ?? DEFAULT_COLOUR;
  return colour.matrix === UNSPECIFIED && inStream
    ? { ...colour, matrix: inStream.matrix }
    : colour;
}

function readAlpha(
  container: Container,
  item: Item,
  { view: { crop } }: Mosaic,
): Mosaic | undefined {
  const auxiliary = auxiliariesOf(container, item).find(({ kind }) => kind === "alpha");
  const alpha = auxiliary && readMosaic(auxiliary.item);
  if (alpha && (alpha.view.crop.width !== crop.width || alpha.view.crop.height !== crop.height)) {
    throw unsupported("transparency of another size");
  }
  return alpha;
}

/** Both sequences have strips of the same heights. */
function* withAlpha(
  colours: Iterable<Uint8Array>,
  alphas: Generator<Uint8Array>,
): Generator<Uint8Array> {
  using _alphas = { [Symbol.dispose]: () => void alphas.return(undefined) };
  for (const strip of colours) {
    const alpha: Uint8Array = alphas.next().value;
    const channels = strip.length / alpha.length;
    const step = channels === 1 ? 0 : 1;
    const rgba = new Uint8Array(4 * alpha.length);
    for (let i = 0; i < alpha.length; i++) {
      for (let c = 0; c < 3; c++) rgba[4 * i + c] = strip[channels * i + c * step];
      rgba[4 * i + 3] = alpha[i];
    }
    yield rgba;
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

/** Opens a picture. Throws `unsupported` for one that needs another decoder. */
export function openHeic(file: Uint8Array, container: Container, item: Item): ImageFile {
  const mosaic = readMosaic(item);
  const alpha = readAlpha(container, item, mosaic);
  const { icc: ownProfile, nclx } = colourOf(item);
  const colour = codePointsOf(nclx, mosaic);
  const grey = mosaic.format.chromaFormat === CHROMA.MONOCHROME;
  if (!grey && !isKnownMatrix(colour.matrix)) {
    throw unsupported(`the colour matrix ${colour.matrix}`);
  }
  const icc = ownProfile ?? profileFromCodePoints(colour.primaries, colour.transfer);
  const { width, height } = mosaic.view.crop;

  function decode(hints: DecodeHints): Raster {
    const toneMap = hints.toneMaps && !ownProfile && !grey
      ? toneMapFor(colour.primaries, colour.transfer)
      : undefined;
    const ycbcr = hints.ycbcr !== undefined && !grey && !alpha && !toneMap;
    const shrink = alpha ? 1 : shrinkFor(mosaic, hints.shrink);
    const colours = ycbcr ? "ycbcr" : "rgb";
    const smooth = !(ycbcr && keepsChroma(mosaic, hints));
    const how: Rendering = { colour, output: grey ? "grey" : colours, shrink, smooth, toneMap };
    const strips = renderRows(mosaic, decodeTiles(mosaic, hints, file), how);
    const facts = {
      width: width / shrink,
      height: height / shrink,
      shrunk: shrink,
      grey,
      ycbcr,
      icc: toneMap ? undefined : icc,
    };
    if (!alpha) return { ...facts, channels: grey ? 1 : 3, strips };
    const alphaTiles = decodeTiles(alpha, { onProgress: hints.onProgress }, file);
    const alphas = renderRows(alpha, alphaTiles, {
      colour: DEFAULT_COLOUR,
      output: "grey",
      shrink,
      smooth,
    });
    return { ...facts, channels: 4, strips: withAlpha(strips, alphas) };
  }

  const tilePixels = mosaic.format.width * mosaic.format.height;
  const bandPixels = tilePixels * (mosaic.view.swaps ? mosaic.rows : mosaic.columns);
  return {
    width,
    height,
    // The container says how to turn it. Its EXIF tag only repeats that.
    orientation: 1,
    metadata: { ...metadataOf(container, item), icc },
    bytesPerPixel: 2 * (TILE_BYTES_PER_SAMPLE * tilePixels + bandPixels) / (width * height),
    codedPixels: Math.max(codedPixelsOf(mosaic), alpha ? codedPixelsOf(alpha) : 0),
    decode,
  };
}
