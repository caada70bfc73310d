// Joins a JPEG and its gain map, so that readers of Ultra HDR 1.1 and of ISO 21496-1 both find it.
import { concatBytes, latin1 } from "../../_core/bytes.ts";
import {
  indexOfPair,
  MARKER,
  readHeader,
  segment,
  SIGNATURES,
  uint32,
} from "../../jpeg/internal.ts";
import { CHANNEL_FIELDS, GAIN_FLAG, type GainParameters } from "./gain_parameters.ts";
import { NAMESPACES, packetOf, simple, wrapped } from "./xmp.ts";

const DENOMINATOR = 1e6;
/** The least version that can read it, and the writer's. */
const VERSIONS = [0, 0, 0, 0];

/** Android reads simple values only as attributes. */
function describe(prefixes: string[], attributes: string, content: string): string {
  const declarations = prefixes.map((prefix) => ` xmlns:${prefix}="${NAMESPACES[prefix]}"`).join(
    "",
  );
  return `<rdf:Description rdf:about=""${declarations} hdrgm:Version="1.0"${attributes}>${content}</rdf:Description>`;
}

/** The XMP packet of a map's own JPEG. */
export function gainMapXmp(
  { channels, baseHeadroom, alternateHeadroom }: GainParameters,
): Uint8Array {
  const text = (value: number): string => value.toFixed(6);
  let attributes = ` hdrgm:HDRCapacityMin="${text(baseHeadroom)}"` +
    ` hdrgm:HDRCapacityMax="${text(alternateHeadroom)}" hdrgm:BaseRenditionIsHDR="False"`;
  let content = "";
  for (const [key, name] of CHANNEL_FIELDS) {
    const values = channels.map((channel) => text(channel[key]));
    const items = values.map((value) => simple("rdf:li", value)).join("");
    if (new Set(values).size === 1) attributes += ` hdrgm:${name}="${values[0]}"`;
    else content += `<hdrgm:${name}><rdf:Seq>${items}</rdf:Seq></hdrgm:${name}>`;
  }
  return new TextEncoder().encode(wrapped(packetOf([describe(["hdrgm"], attributes, content)])));
}

/** A JPEG's parts before and after the place for one more segment of metadata. */
function splitAfterMetadata(jpeg: Uint8Array): Uint8Array[] {
  const isMetadata = (marker: number): boolean => marker >= MARKER.APP0;
  const { start } = readHeader(jpeg).segments.find(({ marker }) => !isMetadata(marker))!;
  return [jpeg.subarray(0, start), jpeg.subarray(start)];
}

/** A map's JPEG, with its parameters in their binary form too. */
export function withIsoParameters(jpeg: Uint8Array, parameters: GainParameters): Uint8Array {
  const { channels, baseHeadroom, alternateHeadroom, usesBaseColourSpace } = parameters;
  const flags = (channels.length > 1 ? GAIN_FLAG.MULTICHANNEL : 0) |
    (usesBaseColourSpace ? GAIN_FLAG.BASE_COLOUR_SPACE : 0);
  const perChannel = channels.flatMap((channel) => CHANNEL_FIELDS.map(([key]) => channel[key]));
  const fractions = [baseHeadroom, alternateHeadroom, ...perChannel]
    .flatMap((value) => [Math.round(value * DENOMINATOR), DENOMINATOR]).flatMap(uint32);
  const [start, rest] = splitAfterMetadata(jpeg);
  const own = segment(MARKER.APP2, latin1(SIGNATURES.gainMap), VERSIONS, [flags], fractions);
  return concatBytes([start, own, rest]);
}

/** The `rdf:Description` by which a picture's XMP announces its map. */
export function announcementOf(map: Uint8Array): string {
  const item = (attributes: string): string =>
    `<rdf:li rdf:parseType="Resource"><Container:Item Item:Mime="image/jpeg" ${attributes}/></rdf:li>`;
  const items = item('Item:Semantic="Primary"') +
    item(`Item:Semantic="GainMap" Item:Length="${map.length}"`);
  const directory = `<Container:Directory><rdf:Seq>${items}</rdf:Seq></Container:Directory>`;
  return describe(["hdrgm", "Container", "Item"], "", directory);
}

/** One file of a picture that announces its map, and that map. */
export function joinWithGainMap(picture: Uint8Array, map: Uint8Array): Uint8Array<ArrayBuffer> {
  const [start, rest] = splitAfterMetadata(picture);
  const mark = segment(MARKER.APP2, latin1(SIGNATURES.gainMap), VERSIONS);
  const index = indexOfPair(start.length + mark.length, rest.length, map.length);
  return concatBytes([start, mark, index, rest, map]);
}
