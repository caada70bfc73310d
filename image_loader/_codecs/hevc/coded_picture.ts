// Reads all headers of one picture, from its NAL units (H.265 7.3.1, 7.4.2).
import { TRUNCATED } from "../../error.ts";
import { isUnsupported, type Tile, type Unsupported } from "../still_codec.ts";
import { BitReader, damaged } from "./bit_reader.ts";
import { type Pps, readPps } from "./pps.ts";
import { readAddress, readSlice, type Segment, skipToData } from "./slice_header.ts";
import { readSps, type Sps } from "./sps.ts";

/** The parameter sets that are in force, by their ids. */
export interface ParameterSets {
  sps: Map<number, Sps>;
  pps: Map<number, Pps>;
}

/** A picture that is ready to be decoded. */
export interface CodedPicture extends Tile {
  sps: Sps;
  pps: Pps;
  segments: Segment[];
}

/** nal_unit_type. Those up to CRA are slice segments; from BLA_W_LP on, of a picture that stands alone. */
const NAL = { BLA_W_LP: 16, IDR_W_RADL: 19, IDR_N_LP: 20, CRA: 21, SPS: 33, PPS: 34 };

/** A unit's type; `undefined` for those of other layers, which a plain decoder passes over. */
function typeOf([first, second]: Uint8Array): number | undefined {
  const layer = (first & 1) << 5 | second >> 3;
  return layer === 0 ? first >> 1 & 63 : undefined;
}

/** `earlier`, with the parameter sets among these units. */
export function readParameterSets(
  nals: Uint8Array[],
  earlier?: ParameterSets,
): ParameterSets | Unsupported {
  const sets = { sps: new Map(earlier?.sps), pps: new Map(earlier?.pps) };
  for (const nal of nals) {
    if (typeOf(nal) === NAL.SPS) {
      const sps = readSps(nal);
      if (isUnsupported(sps)) return sps;
      sets.sps.set(sps.id, sps);
    } else if (typeOf(nal) === NAL.PPS) {
      const pps = readPps(nal);
      if (isUnsupported(pps)) return pps;
      sets.pps.set(pps.id, pps);
    }
  }
  return sets;
}

/** Reads the first picture among these units. Throws if it is damaged. */
export function readCodedPicture(
  nals: Uint8Array[],
  given?: ParameterSets,
): CodedPicture | Unsupported {
  const sets = readParameterSets(nals, given);
  if (isUnsupported(sets)) return sets;
  let picture: CodedPicture | undefined;
  for (const nal of nals) {
    const type = typeOf(nal);
    if (type === undefined || type > NAL.CRA) continue;
    const reader = new BitReader(nal);
    const isFirst = reader.flag();
    if (isFirst && picture) break;
    if (!isFirst && !picture) throw damaged("the picture's first slice is missing");
    // no_output_of_prior_pics_flag
    if (type >= NAL.BLA_W_LP) reader.flag();
    const pps = sets.pps.get(reader.unsigned(63));
    const sps = pps && sets.sps.get(pps.spsId);
    if (!sps) throw damaged("a parameter set is missing");
    picture ??= { sps, pps, segments: [], format: sps.format, colour: sps.colour };
    if (pps !== picture.pps) return { lacks: "several picture parameter sets" };

    const isDependent = !isFirst && pps.hasDependentSegments && reader.flag();
    const address = isFirst ? 0 : readAddress(reader, sps);
    const isIdr = type === NAL.IDR_W_RADL || type === NAL.IDR_N_LP;
    const slice = isDependent ? picture.segments.at(-1)!.slice : readSlice(reader, sps, pps, isIdr);
    if (isUnsupported(slice)) return slice;
    skipToData(reader, pps);
    picture.segments.push({ slice, address, nal, dataOffset: reader.offset });
  }
  if (!picture) throw damaged(TRUNCATED);
  return picture;
}
