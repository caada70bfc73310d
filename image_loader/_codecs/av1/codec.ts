// AV1 as AVIF stores it (AV1 Image File Format, 2.1 and 2.2).
import {
  type CodedItem,
  isUnsupported,
  type StillCodec,
  type Unsupported,
} from "../still_codec.ts";
import { type CodedFrame, readCodedFrame } from "./coded_frame.ts";
import { Av1Decoder } from "./decoder.ts";
import { OBU, type Obu, obusIn } from "./obu.ts";
import { STRIPE_LEAD, STRIPE_ROWS } from "./workspace.ts";

/** Where av1C has its configOBUs. */
const CONFIG_OBUS_AT = 4;

/** The item should have its own sequence header. One in its configuration serves if it has none. */
function obusOf({ configuration, data }: CodedItem): Obu[] {
  const own = [...obusIn(data)];
  if (own.some(({ type }) => type === OBU.SEQUENCE_HEADER)) return own;
  return [...obusIn(configuration.subarray(CONFIG_OBUS_AT)), ...own];
}

async function readTiles(items: CodedItem[]): Promise<CodedFrame[] | Unsupported> {
  const frames = [];
  for (const item of items) {
    const frame = await readCodedFrame(obusOf(item));
    if (isUnsupported(frame)) return frame;
    frames.push(frame);
  }
  return frames;
}

/** The AV1 codec. */
export const av1: StillCodec<CodedFrame> = {
  itemType: "av01",
  configurationType: "av1C",
  // A whole frame's output, and its copies.
  bytesPerSample: 8,
  stripes: { rows: STRIPE_ROWS, lead: STRIPE_LEAD },
  hasLimitedAlpha: true,
  lastUnitOf: ({ data }) => [...obusIn(data)].at(-1)?.payload ?? data,
  readTiles,
  createDecoder: () => new Av1Decoder(),
};
