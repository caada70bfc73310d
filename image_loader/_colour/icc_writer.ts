// Writes a display profile of three colorants and one curve (ICC.1:2001-04, sections 6.1 to 6.3).
import { concatBytes, dataView, latin1 } from "../../_core/bytes.ts";

/** The white of the profile connection space, as XYZ. */
export const D50: number[] = [0.9642, 1, 0.8249];

/** An RGB colour space, or a grey one. */
export interface MatrixSpace {
  name: string;
  /** The XYZ of full red, green and blue, adapted to D50. Grey has none. */
  colorants?: number[][];
  /** From a signal to light, both 0 to 1: a function, or the power to raise it to. */
  toLight: number | ((signal: number) => number);
}

const HEADER_BYTES = 128;
const TAG_ENTRY_BYTES = 12;
/** Where the header's fields are. */
const FIELD = { size: 0, version: 8, deviceClass: 12, date: 24, signature: 36, illuminant: 68 };
const VERSION_2_1 = 0x02100000;
const VERSION_4_2 = 0x04200000;
const CURVE_POINTS = 256;
/** A description's Unicode and Macintosh forms, left empty. */
const OTHER_DESCRIPTIONS_BYTES = 78;

function uint16s(values: number[]): number[] {
  return values.flatMap((value) => [value >> 8, value & 255]);
}

function uint32s(...values: number[]): number[] {
  return values.flatMap((value) => [24, 16, 8, 0].map((shift) => value >> shift & 255));
}

function s15Fixed16s(values: number[]): number[] {
  return uint32s(...values.map((value) => Math.round(value * 65536)));
}

/** A tag's data: its type's signature, four reserved bytes, and the content. */
function element(type: string, ...parts: ArrayLike<number>[]): Uint8Array {
  return concatBytes([latin1(type), uint32s(0), ...parts]);
}

/** A curve of one point is a power, with eight fraction bits. */
function curveOf(toLight: MatrixSpace["toLight"]): number[] {
  const points = typeof toLight === "number"
    ? [256 * toLight]
    : Array.from({ length: CURVE_POINTS }, (_, i) => 65535 * toLight(i / (CURVE_POINTS - 1)));
  return [...uint32s(points.length), ...uint16s(points.map(Math.round))];
}

function tagsOf({ name, colorants, toLight }: MatrixSpace): Map<string, Uint8Array> {
  const text = latin1(`${name}\0`);
  const tags = new Map([
    ["desc", element("desc", uint32s(text.length), text, new Uint8Array(OTHER_DESCRIPTIONS_BYTES))],
    ["cprt", element("text", latin1("No copyright\0"))],
    ["wtpt", element("XYZ ", s15Fixed16s(D50))],
  ]);
  const curve = element("curv", curveOf(toLight));
  if (!colorants) return tags.set("kTRC", curve);
  [..."rgb"].forEach((channel, i) => {
    tags.set(`${channel}XYZ`, element("XYZ ", s15Fixed16s(colorants[i])));
    tags.set(`${channel}TRC`, curve);
  });
  return tags;
}

function headerFor(size: number, model: "RGB " | "GRAY", version: number): Uint8Array {
  const header = new Uint8Array(HEADER_BYTES);
  dataView(header).setUint32(FIELD.size, size);
  dataView(header).setUint32(FIELD.version, version);
  // A monitor's, to XYZ.
  header.set(latin1(`mntr${model}XYZ `), FIELD.deviceClass);
  // A fixed date keeps the output the same on every run.
  header.set(uint16s([2000, 1, 1]), FIELD.date);
  header.set(latin1("acsp"), FIELD.signature);
  header.set(s15Fixed16s(D50), FIELD.illuminant);
  return header;
}

function writeProfile(tags: Map<string, Uint8Array>, version: number): Uint8Array {
  const table = [uint32s(tags.size)];
  const contents: Uint8Array[] = [];
  let offset = HEADER_BYTES + 4 + TAG_ENTRY_BYTES * tags.size;
  // Tags with the same data share it.
  const offsets = new Map<Uint8Array, number>();
  for (const [signature, data] of tags) {
    table.push([...latin1(signature), ...uint32s(offsets.get(data) ?? offset, data.length)]);
    if (offsets.has(data)) continue;
    const padding = new Uint8Array(-data.length & 3);
    offsets.set(data, offset);
    contents.push(data, padding);
    offset += data.length + padding.length;
  }
  const header = headerFor(offset, tags.has("kTRC") ? "GRAY" : "RGB ", version);
  return concatBytes([header, ...table, ...contents]);
}

/** The profile of a colour space. */
export function writeMatrixProfile(space: MatrixSpace): Uint8Array {
  return writeProfile(tagsOf(space), VERSION_2_1);
}

/** One text in English (ICC.1:2010, 10.13). */
function unicodeText(text: string): Uint8Array {
  const [recordBytes, textAt] = [12, 28];
  const place = uint32s(2 * text.length, textAt);
  return element(
    "mluc",
    uint32s(1, recordBytes),
    latin1("enUS"),
    place,
    uint16s([...latin1(text)]),
  );
}

/** A profile of version 4, which is shorter: its curve is g, a, b, c and d of ICC.1:2010, 10.16. */
export function writeParametricProfile(
  name: string,
  colorants: number[][],
  parameters: number[],
): Uint8Array {
  const functionType = 3;
  const curve = element("para", uint16s([functionType, 0]), s15Fixed16s(parameters));
  const tags = tagsOf({ name, colorants, toLight: 1 });
  tags.set("desc", unicodeText(name)).set("cprt", unicodeText("none"));
  for (const channel of "rgb") tags.set(`${channel}TRC`, curve);
  return writeProfile(tags, VERSION_4_2);
}
