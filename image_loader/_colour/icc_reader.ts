// Reads an ICC profile's tags, and the matrix and curves that most profiles are (ICC.1:2010, 7 and 10).
import { dataView, hasSignature } from "../../_core/bytes.ts";

/** The colour models that we know, by their signatures. */
export type ColourModel = "GRAY" | "RGB " | "CMYK";

/** From a signal to light, both 0 to 1. */
export type Curve = (signal: number) => number;

/** A profile that is a curve for each channel, and then a matrix. */
export interface MatrixProfile {
  /** Three, or one for grey. */
  curves: Curve[];
  /** The XYZ of full red, green and blue, adapted to D50. Grey has none. */
  colorants?: number[][];
}

const FIELD = { colourSpace: 16, connectionSpace: 20, signature: 36, tagCount: 128 };
const TAG_ENTRY_BYTES = 12;
/** A tag's content follows its type and four reserved bytes. */
const CONTENT = 8;
/** By a parametric curve's function type. */
const PARAMETER_COUNTS = [1, 3, 4, 5, 7];
/** Look-up tables take precedence over the colorants and the curves. */
const TABLE_TAGS = ["A2B0", "A2B1", "D2B0"];

/** The colour model that a profile describes, if it is whole and the model is one that we know. */
export function modelOf(icc: Uint8Array | undefined): ColourModel | undefined {
  if (!icc || icc.length < FIELD.tagCount + 4 || !hasSignature(icc, "acsp", FIELD.signature)) {
    return undefined;
  }
  return (["GRAY", "RGB ", "CMYK"] as const).find((model) =>
    hasSignature(icc, model, FIELD.colourSpace)
  );
}

/** A profile's tags by their signatures, as far as it has them. */
export function readTags(icc: Uint8Array): Map<string, Uint8Array> {
  const view = dataView(icc);
  const first = FIELD.tagCount + 4;
  const end = Math.min(icc.length, first + TAG_ENTRY_BYTES * view.getUint32(FIELD.tagCount));
  const tags = new Map<string, Uint8Array>();
  for (let at = first; at + TAG_ENTRY_BYTES <= end; at += TAG_ENTRY_BYTES) {
    const offset = view.getUint32(at + 4);
    const content = icc.subarray(offset, offset + view.getUint32(at + 8));
    tags.set(String.fromCharCode(...icc.subarray(at, at + 4)), content);
  }
  return tags;
}

function s15Fixed16s(
  tag: Uint8Array | undefined,
  start: number,
  length: number,
): number[] | undefined {
  if (!tag || tag.length < start + 4 * length) return undefined;
  return Array.from({ length }, (_, i) => dataView(tag).getInt32(start + 4 * i) / 65536);
}

/** The fullest kind of parametric curve (10.16), which can stand for the others. */
export function parametricCurve([g, a = 1, b = 0, c = 0, d = 0, e = 0, f = 0]: number[]): Curve {
  return (signal) => signal >= d ? Math.max(a * signal + b, 0) ** g + e : c * signal + f;
}

function readParametric(tag: Uint8Array): Curve | undefined {
  const count = PARAMETER_COUNTS[dataView(tag).getUint16(CONTENT)];
  const parameters = count ? s15Fixed16s(tag, CONTENT + 4, count) : undefined;
  if (parameters?.length !== 4) return parameters && parametricCurve(parameters);
  // Here the fourth is added to all light.
  const [g, a, b, offset] = parameters;
  return parametricCurve([g, a, b, 0, 0, offset]);
}

/** A `curv` (10.5): no points are the identity, and one is a power. */
function readSampled(tag: Uint8Array): Curve | undefined {
  const view = dataView(tag);
  const count = view.getUint32(CONTENT);
  if (tag.length < CONTENT + 4 + 2 * count) return undefined;
  const point = (i: number): number => view.getUint16(CONTENT + 4 + 2 * i);
  if (count <= 1) return parametricCurve([count === 0 ? 1 : point(0) / 256]);
  return (signal) => {
    const place = signal * (count - 1);
    const before = Math.min(Math.floor(place), count - 2);
    return (point(before) + (point(before + 1) - point(before)) * (place - before)) / 65535;
  };
}

function readCurve(tag: Uint8Array | undefined): Curve | undefined {
  if (!tag || tag.length < CONTENT + 4) return undefined;
  if (hasSignature(tag, "para")) return readParametric(tag);
  return hasSignature(tag, "curv") ? readSampled(tag) : undefined;
}

/** A grey or RGB profile's curves and colorants, whatever else it has; nothing if they are missing or cut short. */
export function readMatrixProfile(icc: Uint8Array): MatrixProfile | undefined {
  const tags = readTags(icc);
  const channels = modelOf(icc) === "GRAY" ? ["k"] : ["r", "g", "b"];
  const curves = channels.map((channel) => readCurve(tags.get(`${channel}TRC`)));
  if (!curves.every((curve) => curve !== undefined)) return undefined;
  if (curves.length === 1) return { curves };
  const colorants = channels.map((channel) => s15Fixed16s(tags.get(`${channel}XYZ`), CONTENT, 3));
  return colorants.every((xyz) => xyz !== undefined) ? { curves, colorants } : undefined;
}

/** Whether a profile's colours are more than its matrix and curves say: it has tables, or leads to Lab. */
export function isTableProfile(icc: Uint8Array): boolean {
  const tags = readTags(icc);
  return TABLE_TAGS.some((name) => tags.has(name)) ||
    hasSignature(icc, "Lab ", FIELD.connectionSpace);
}
