// What HEIF needs of a video codec: the headers and the planes of pictures that stand alone.
import type { Size } from "../../_core/pixels.ts";
import type { CodePoints } from "../_colour/code_points.ts";
import type { Format } from "./planes.ts";

/** A valid picture that our decoder cannot read, and that goes to a library instead. */
export interface Unsupported {
  /** The coding tool or the structure that we lack. */
  readonly lacks: string;
}

/** Whether a result is that our decoder cannot read a picture. */
export function isUnsupported(result: object): result is Unsupported {
  return "lacks" in result;
}

/** A coded picture, as a HEIF stores it. */
export interface CodedItem {
  /** The body of its configuration property. Tiles that share one have the same array. */
  readonly configuration: Uint8Array;
  readonly data: Uint8Array;
}

/** A coded picture whose headers have been read. */
export interface Tile {
  readonly format: Format;
  /** Its true size, if the window has been rounded up to whole samples of chroma. */
  readonly size?: Size;
  /** What its stream says about its colours. */
  readonly colour: CodePoints | undefined;
}

/** Decodes tiles one after another, in the same memory. */
export interface TileDecoder<OwnTile extends Tile = Tile> extends Disposable {
  /** The bytes that `planesOf` describes. They last until the next call. `checkTime` may throw. */
  decode(tile: OwnTile, checkTime?: () => void): Uint8Array;
  /** With `StillCodec.stripes`: the same from the top down, each as `stripeFormat` describes it. */
  decodeStripes?(tile: OwnTile, checkTime?: () => void): Generator<Uint8Array>;
}

/** A codec. Each function throws an `ImageError` for damaged data. */
export interface StillCodec<OwnTile extends Tile = Tile> {
  /** The type of its items, such as `hvc1`. */
  readonly itemType: string;
  /** The type of their configuration property, such as `hvcC`. */
  readonly configurationType: string;
  /** Roughly the memory that decoding takes, for each luma sample of a tile. */
  readonly bytesPerSample: number;
  /** If it can give a tile in stripes: their rows, and how many of the first lie above the picture. */
  readonly stripes?: { rows: number; lead: number };
  /** Whether alpha may have the limited range, where its stream says so. */
  readonly hasLimitedAlpha: boolean;
  /** The last unit of an item's data, without the container's padding. */
  lastUnitOf(item: CodedItem): Uint8Array;
  /** Reads the headers of a picture's tiles. It may load what they need. */
  readTiles(items: CodedItem[]): OwnTile[] | Unsupported | Promise<OwnTile[] | Unsupported>;
  createDecoder(): TileDecoder<OwnTile>;
}
