// HEIC and AVIF. ImageMagick ignores colour that is given as code points, and the mark of
// premultiplied alpha, so this finds those.
import { ByteReader, dataView, hasSignature } from "../../../_core/bytes.ts";
import { profileFromCodePoints } from "../../_colour/code_points.ts";
import type { ImageFile } from "../../decoder.ts";
import { openWithMagick } from "../magick.ts";
import { withoutBlackMatte } from "../matte.ts";

interface Box {
  type: string;
  body: Uint8Array;
}

function boxesIn(bytes: Uint8Array = new Uint8Array()): Box[] {
  const boxes: Box[] = [];
  for (let at = 0; at + 8 <= bytes.length;) {
    // Sizes 0 and 1 (to the end; 64 bits) are for the picture data, which comes after what we need.
    const size = dataView(bytes).getUint32(at);
    if (size < 8) break;
    const type = String.fromCharCode(...bytes.subarray(at + 4, at + 8));
    boxes.push({ type, body: bytes.subarray(at + 8, at + size) });
    at += size;
  }
  return boxes;
}

function bodyOf(boxes: Box[], type: string): Uint8Array | undefined {
  return boxes.find((box) => box.type === type)?.body;
}

function metaBoxes(bytes: Uint8Array): Box[] {
  return boxesIn(bodyOf(boxesIn(bytes), "meta")?.subarray(4));
}

/** The 1-based indexes of the primary item's properties. */
function primaryProperties(pitm?: Uint8Array, ipma?: Uint8Array): number[] {
  if (!pitm || !ipma) return [];
  const idSize = ipma[0] === 0 ? 2 : 4;
  const indexSize = 1 + (ipma[3] & 1);
  const primary = new ByteReader(pitm, 4).uint(4);
  const reader = new ByteReader(ipma, 8);
  while (reader.remaining > idSize) {
    const id = reader.uint(idSize);
    const next = (): number => reader.uint(indexSize) % 2 ** (8 * indexSize - 1);
    const indexes = Array.from({ length: reader.uint(1) }, next);
    if (id === primary) return indexes;
  }
  return [];
}

/** The profile that the primary picture's `nclx` box stands for, unless that is sRGB. */
export function findCodePointProfile(bytes: Uint8Array): Uint8Array | undefined {
  const meta = metaBoxes(bytes);
  const iprp = boxesIn(bodyOf(meta, "iprp"));
  const all = boxesIn(bodyOf(iprp, "ipco"));
  const own = primaryProperties(bodyOf(meta, "pitm"), bodyOf(iprp, "ipma")).map((i) => all[i - 1]);
  // A grid may leave its colour to its tiles.
  const nclx = [...own, ...all].find((box) =>
    box?.type === "colr" && hasSignature(box.body, "nclx")
  );
  return nclx && profileFromCodePoints(nclx.body[5], nclx.body[7]);
}

/** Opens a HEIC, HEIF or AVIF. */
export async function openHeif(bytes: Uint8Array, coder: "HEIC" | "AVIF"): Promise<ImageFile> {
  const file = await openWithMagick(bytes, coder, { fallbackProfile: findCodePointProfile(bytes) });
  const references = boxesIn(bodyOf(metaBoxes(bytes), "iref")?.subarray(4));
  return bodyOf(references, "prem") ? withoutBlackMatte(file) : file;
}
