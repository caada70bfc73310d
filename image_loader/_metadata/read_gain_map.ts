// Reads a gain map's parameters from wherever its maker put them.
import { ByteReader, hasSignature } from "../../_core/bytes.ts";
import { TiffReader } from "../../_core/tiff_reader.ts";
import type { GainMap } from "../image_file.ts";
import { trimExif } from "./exif.ts";
import {
  CHANNEL_FIELDS,
  GAIN_FLAG,
  type GainChannel,
  type GainParameters,
  gainParameters,
} from "./gain_parameters.ts";
import { TAG } from "./tiff_tags.ts";
import { Xmp } from "./xmp.ts";

/** What a file says about its map. */
export interface GainSources {
  /** The binary form of ISO 21496-1. */
  iso?: Uint8Array;
  /** The map's own XMP. */
  xmp?: Uint8Array;
  /** The picture's EXIF, if the map is Apple's. */
  appleExif?: Uint8Array;
}

/** Nothing that means light is larger. */
const LARGEST = 1000;
const APPLE = { signature: "Apple iOS\0", directoryAt: 14, HDRHeadroom: 33, HDRGain: 48 };

function channelsFrom(
  count: number,
  valueOf: (channel: number, field: number) => number,
): GainChannel[] {
  return Array.from({ length: count }, (_, channel) => {
    const entries = CHANNEL_FIELDS.map(([key], field) => [key, valueOf(channel, field)]);
    return Object.fromEntries(entries) as GainChannel;
  });
}

function fromIso(bytes: Uint8Array): GainParameters | undefined {
  const reader = new ByteReader(bytes);
  const [minimumVersion, _writerVersion, flags] = [2, 2, 1].map((size) => reader.uint(size));
  const common = flags & GAIN_FLAG.COMMON_DENOMINATOR ? reader.uint(4) : undefined;
  const fraction = (): number => (reader.uint(4) | 0) / (common ?? reader.uint(4));
  const baseHeadroom = fraction();
  const alternateHeadroom = fraction();
  const channels = channelsFrom(flags & GAIN_FLAG.MULTICHANNEL ? 3 : 1, fraction);
  if (minimumVersion !== 0 || flags & GAIN_FLAG.BACKWARD || reader.remaining < 0) return undefined;
  const usesBaseColourSpace = (flags & GAIN_FLAG.BASE_COLOUR_SPACE) !== 0;
  return { channels, baseHeadroom, alternateHeadroom, usesBaseColourSpace };
}

/** Adobe's and Google's form, which Samsung writes too. */
function fromXmp(xmp: Xmp): GainParameters | undefined {
  const valuesOf = (name: string, usual: number): number[] => {
    const [property] = xmp.find(`hdrgm:${name}`);
    if (!property) return [usual];
    return (property.parts.length > 0 ? property.parts : [property]).map(({ text }) =>
      Number(text)
    );
  };
  if (xmp.find("hdrgm:BaseRenditionIsHDR")[0]?.text === "True") return undefined;
  const fields = CHANNEL_FIELDS.map(([, name, usual]) => valuesOf(name, usual));
  const count = fields.some((values) => values.length === 3) ? 3 : 1;
  const channels = channelsFrom(
    count,
    (channel, field) => fields[field][channel] ?? fields[field][0],
  );
  return {
    channels,
    baseHeadroom: valuesOf("HDRCapacityMin", 0)[0],
    alternateHeadroom: valuesOf("HDRCapacityMax", channels[0].max)[0],
    usesBaseColourSpace: true,
  };
}

/** The stops that two of Apple's maker notes come to, by the formula that Apple gives. */
function stopsInMakerNote(exif: Uint8Array | undefined): number {
  const outer = exif && TiffReader.open(exif);
  const details = outer?.child(outer.directories(1)[0], TAG.ExifIFD);
  const note = details?.entries.get(TAG.MakerNote)?.data;
  if (!note || !hasSignature(note, APPLE.signature)) return NaN;
  const reader = new TiffReader(note, false, 4);
  const tags = reader.directoryAt(APPLE.directoryAt);
  const headroom = reader.number(tags, APPLE.HDRHeadroom);
  const gain = reader.number(tags, APPLE.HDRGain) ?? 0;
  if (headroom === undefined) return NaN;
  if (headroom < 1) return gain <= 0.01 ? 1.8 - 20 * gain : 1.601 - 0.101 * gain;
  return gain <= 0.01 ? 3 - 70 * gain : 2.303 - 0.303 * gain;
}

/** Apple's levels are shares of the headroom, under the curve of BT.709. Ours are shares of its stops. */
function fromApple(exif: Uint8Array, xmp?: Xmp): Omit<GainMap, "file"> {
  const stated = xmp?.find(".*:HDRGainMapHeadroom")[0];
  const stops = stated ? Math.log2(Number(stated.text)) : stopsInMakerNote(trimExif(exif));
  const levels = new Uint8Array(256).map((_, level) => {
    const signal = level / 255;
    const share = signal < 0.081 ? signal / 4.5 : ((signal + 0.099) / 1.099) ** (1 / 0.45);
    return Math.round(255 * Math.log2(1 + (2 ** stops - 1) * share) / stops);
  });
  return { parameters: gainParameters(stops, 0), levels };
}

/** Only a map that brightens an ordinary picture can go with a JPEG. */
function isUsable(parameters: GainParameters | undefined): parameters is GainParameters {
  if (!parameters) return false;
  const { channels, baseHeadroom, alternateHeadroom } = parameters;
  const numbers = [alternateHeadroom, ...channels.flatMap(Object.values)];
  return numbers.every((value) => Math.abs(value) < LARGEST) && baseHeadroom >= 0 &&
    alternateHeadroom > baseHeadroom &&
    channels.every(({ min, max, gamma }) => max >= min && gamma > 0);
}

/** What a map's levels mean, if its file says that in a way that we know. */
export function readGainMap(
  { iso, xmp, appleExif }: GainSources,
): Omit<GainMap, "file"> | undefined {
  const packet = Xmp.parse(xmp);
  const parameters = [iso && fromIso(iso), packet && fromXmp(packet)].find(isUsable);
  if (parameters) return { parameters };
  const apple = appleExif && fromApple(appleExif, packet);
  return isUsable(apple?.parameters) ? apple : undefined;
}
