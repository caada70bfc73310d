// The first frame of a stream: its headers, the data of its tiles, and the rare tables that it needs.
import { TRUNCATED } from "../../error.ts";
import { CHROMA, type Format } from "../planes.ts";
import { isUnsupported, type Tile, type Unsupported } from "../still_codec.ts";
import { BitReader, damaged } from "./bit_reader.ts";
import type { FilmGrain } from "./film_grain.ts";
import { type FrameHeader, readFrameHeader } from "./frame_header.ts";
import { OBU, type Obu } from "./obu.ts";
import { FLAT_LEVEL } from "./quantiser_params.ts";
import { readSequence, type Sequence } from "./sequence_header.ts";
import { readTileGroup, tileCountOf } from "./tile_info.ts";

/** A frame that is ready to be decoded. */
export interface CodedFrame extends Tile {
  sequence: Sequence;
  header: FrameHeader;
  /** The data of each tile, row by row. */
  tiles: Uint8Array[];
  /** If any plane has quantiser matrices: what lays out those of a level. */
  matricesOf?: (level: number, isChroma: boolean) => Uint8Array;
  FilmGrain?: typeof FilmGrain;
}

function chromaFormatOf({ planeCount, subX, subY }: Sequence): number {
  if (planeCount === 1) return CHROMA.MONOCHROME;
  return [CHROMA.YUV444, CHROMA.YUV422, CHROMA.YUV420][subX + subY];
}

/** Where chroma is halved, an odd side gets one more sample, which is not shown. */
function formatOf(sequence: Sequence, header: FrameHeader): Format {
  const { subX, subY, bitDepth } = sequence;
  const width = header.upscaledWidth + (header.upscaledWidth & subX);
  const height = header.height + (header.height & subY);
  return {
    width,
    height,
    window: { left: 0, top: 0, width, height },
    chromaFormat: chromaFormatOf(sequence),
    chromaShiftX: subX,
    chromaShiftY: subY,
    bitDepth,
  };
}

async function frameOf(
  sequence: Sequence,
  header: FrameHeader,
  tiles: Uint8Array[],
): Promise<CodedFrame> {
  const hasMatrices = header.quantisers.some(({ matrixLevel }) => matrixLevel < FLAT_LEVEL);
  return {
    format: formatOf(sequence, header),
    size: { width: header.upscaledWidth, height: header.height },
    colour: sequence.colour,
    sequence,
    header,
    tiles,
    matricesOf: hasMatrices ? (await import("./quantiser_matrices.ts")).matricesOf : undefined,
    FilmGrain: header.grain && (await import("./film_grain.ts")).FilmGrain,
  };
}

/** Reads a stream's first frame. Throws if its headers are damaged. */
export async function readCodedFrame(obus: Obu[]): Promise<CodedFrame | Unsupported> {
  const isFrame = ({ type }: Obu): boolean => type === OBU.FRAME || type === OBU.FRAME_HEADER;
  const start = obus.findIndex(isFrame);
  if (start < 0) throw damaged(TRUNCATED);
  const first = obus[start];
  if (obus.some((obu) => isFrame(obu) && obu.spatialId !== first.spatialId)) {
    return { lacks: "layers" };
  }
  const sequenceHeader = obus.slice(0, start).findLast(({ type }) => type === OBU.SEQUENCE_HEADER);
  if (!sequenceHeader) throw damaged("its sequence header is missing");
  const sequence = readSequence(sequenceHeader.payload);
  const reader = new BitReader(first.payload);
  const header = readFrameHeader(reader, sequence, first);
  if (isUnsupported(header)) return header;
  const later = obus.slice(start).filter(({ type }) => type === OBU.TILE_GROUP);
  const groups = [
    ...first.type === OBU.FRAME ? [reader.rest] : [],
    ...later.map((obu) => obu.payload),
  ];
  const tiles: Uint8Array[] = [];
  for (const group of groups) {
    tiles.push(...readTileGroup(group, header.tileInfo, tiles.length));
    if (tiles.length === tileCountOf(header.tileInfo)) {
      return await frameOf(sequence, header, tiles);
    }
  }
  throw damaged(TRUNCATED);
}
