// An OpenEXR file's header: a list of attributes, among them its channels and its windows.
import { ByteReader, dataView } from "../../../_core/bytes.ts";
import type { Rectangle } from "../../../_core/pixels.ts";
import { ImageError, TRUNCATED } from "../../error.ts";
import { imageFacts, type Probing, readUntil } from "../../probing.ts";
import { readText } from "../_shared/boxes.ts";

/** Where a channel's samples are in a row, in bytes for each pixel of its width. */
export interface Channel {
  before: number;
  size: number;
}

interface Channels {
  byName: Map<string, Channel>;
  pixelBytes: number;
  isSubsampled: boolean;
}

const PIXEL_TYPE = { UINT: 0, HALF: 1, FLOAT: 2 };
const CHANNEL_FIELD_BYTES = 16;
const BOX_BYTES = 16;
/** After the signature and the version. */
export const ATTRIBUTES_AT = 8;

/** The attributes by name. */
export function readAttributes(reader: ByteReader): Map<string, Uint8Array> {
  const attributes = new Map<string, Uint8Array>();
  for (let name = readText(reader); name; name = readText(reader)) {
    const _type = readText(reader);
    const size = reader.take(4).reduceRight((sum, byte) => 256 * sum + byte, 0);
    attributes.set(name, reader.take(size));
  }
  return attributes;
}

/** The channels by name. Integers cannot be shown, and have no entry. */
export function readChannels(list: Uint8Array = new Uint8Array()): Channels {
  const found: Channels = { byName: new Map(), pixelBytes: 0, isSubsampled: false };
  const reader = new ByteReader(list);
  for (let name = readText(reader); name; name = readText(reader)) {
    const fields = reader.take(CHANNEL_FIELD_BYTES);
    const [type, _isLinear, xSampling, ySampling] = [0, 4, 8, 12].map((at) => fields[at]);
    const size = type === PIXEL_TYPE.HALF ? 2 : 4;
    if (type !== PIXEL_TYPE.UINT) found.byName.set(name, { before: found.pixelBytes, size });
    found.pixelBytes += size;
    found.isSubsampled ||= xSampling !== 1 || ySampling !== 1;
  }
  return found;
}

/** A window, which is given by its first and its last pixel. */
export function readWindow(box: Uint8Array | undefined): Rectangle | undefined {
  if (box?.length !== BOX_BYTES) return undefined;
  const [left, top, right, bottom] = [0, 4, 8, 12].map((at) => dataView(box).getInt32(at, true));
  return { left, top, width: right - left + 1, height: bottom - top + 1 };
}

/** Probes an OpenEXR picture. */
export function* probe(bytes: Uint8Array): Probing {
  const attributes = yield* readUntil(bytes, (start) => {
    const reader = new ByteReader(start, ATTRIBUTES_AT);
    const found = readAttributes(reader);
    return reader.remaining >= 0 ? found : undefined;
  });
  const window = readWindow(attributes?.get("dataWindow"));
  if (!attributes || !window) throw new ImageError("damaged", "EXR", TRUNCATED);
  const { byName } = readChannels(attributes.get("channels"));
  const bitDepth = 8 * ((byName.get("R") ?? byName.get("Y"))?.size ?? 4);
  return imageFacts(window, { bitDepth, hasAlpha: byName.has("A"), isHdr: true });
}
