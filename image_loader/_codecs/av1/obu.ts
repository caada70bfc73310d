// Splits a stream into its open bitstream units (AV1 5.3).
import { trailingZeros } from "../../../_core/bytes.ts";
import { TRUNCATED } from "../../error.ts";
import { BitReader, damaged } from "./bit_reader.ts";

/** The values of obu_type that a still picture needs. */
export const OBU = { SEQUENCE_HEADER: 1, FRAME_HEADER: 3, TILE_GROUP: 4, FRAME: 6 } as const;

/** One unit. */
export interface Obu {
  type: number;
  temporalId: number;
  spatialId: number;
  payload: Uint8Array;
}

/** Yields a stream's units. Zeros may come after the last. */
export function* obusIn(stream: Uint8Array): Generator<Obu> {
  const padding = trailingZeros(stream);
  while (stream.length > padding) {
    const reader = new BitReader(stream);
    const isForbidden = reader.flag();
    const type = reader.bits(4);
    const hasExtension = reader.flag();
    const hasSize = reader.flag();
    const _reserved = reader.flag();
    if (isForbidden) throw damaged("its picture data is not AV1");
    const extension = hasExtension ? reader.bits(8) : 0;
    const size = hasSize ? reader.leb128() : reader.rest.length;
    const { rest } = reader;
    if (size > rest.length) throw damaged(TRUNCATED);
    const payload = rest.subarray(0, size);
    yield { type, temporalId: extension >> 5, spatialId: extension >> 3 & 3, payload };
    stream = rest.subarray(size);
  }
}
