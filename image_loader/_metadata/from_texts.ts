// Puts a file's plain texts where photo programs look in a JPEG. As the Metadata Working Group orders
// it, EXIF, XMP and IPTC outrank them: a text that one of those has already goes into the comment.
import { TiffReader } from "../../_core/tiff_reader.ts";
import type { JpegMetadata } from "../../jpeg/mod.ts";
import { trimExif } from "./exif.ts";
import { readDataSets, readResources, RESOURCE } from "./iptc.ts";
import { TAG } from "./tiff_tags.ts";
import { escapeXml } from "./xml.ts";
import { decodePacket, description, simple, withDescription, Xmp } from "./xmp.ts";

/** Where the three kinds of metadata keep one fact. */
interface Place {
  /** The properties to write. Each outranks the text. */
  xmp: string[];
  form: "text" | "date" | "Alt" | "Seq";
  exif?: number;
  iptc?: string;
}

/** By PNG's keyword. */
const PLACES = new Map<string, Place>([
  ["title", { xmp: ["dc:title"], form: "Alt", iptc: "2:5" }],
  ["author", { xmp: ["dc:creator"], form: "Seq", exif: TAG.Artist, iptc: "2:80" }],
  ["description", {
    xmp: ["dc:description"],
    form: "Alt",
    exif: TAG.ImageDescription,
    iptc: "2:120",
  }],
  ["copyright", { xmp: ["dc:rights"], form: "Alt", exif: TAG.Copyright, iptc: "2:116" }],
  ["software", { xmp: ["xmp:CreatorTool"], form: "text", exif: TAG.Software }],
  ["creation time", {
    xmp: ["photoshop:DateCreated", "exif:DateTimeOriginal", "xmp:CreateDate"],
    form: "date",
    exif: TAG.DateTimeOriginal,
    iptc: "2:55",
  }],
]);
const MONTHS = "janfebmaraprmayjunjulaugsepoctnovdec";
const NUMERIC_DATE = /^(?<year>\d{4})[-:/.](?<month>\d\d?)[-:/.](?<day>\d\d?)/;
/** RFC 1123, which PNG suggests; and C's `ctime`. */
const NAMED_DATES = [
  /\b(?<day>\d\d?) (?<month>[a-z]{3})[a-z]* (?<year>\d{4})\b/i,
  /\b(?<month>[a-z]{3})[a-z]* +(?<day>\d\d?)\b.{0,16} (?<year>\d{4})\b/i,
];
const TIME =
  /[ T](\d\d?):(\d\d)(?::(\d\d))?(?:\.\d+)? ?([AP]M)? ?(?:(Z|GMT|UTC?)|([-+]\d\d):?(\d\d))?/i;
const LONGEST_DATE = 64;

/** A date in ISO 8601. It is not read as a `Date`, which would bring in this machine's time zone. */
function isoDate(text: string): string | undefined {
  if (text.length > LONGEST_DATE) return undefined;
  const date = [NUMERIC_DATE, ...NAMED_DATES].map((form) => form.exec(text)?.groups).find(Boolean);
  if (!date) return undefined;
  const month = Number(date.month) || MONTHS.indexOf(date.month.toLowerCase()) / 3 + 1;
  const day = Number(date.day);
  if (!Number.isInteger(month) || month < 1 || month > 12 || day < 1 || day > 31) return undefined;
  const two = (value: number | string): string => String(value).padStart(2, "0");
  const start = `${date.year}-${two(month)}-${two(day)}`;
  const [, hour, minute, second = 0, half, utc, zoneHours, zoneMinutes] = TIME.exec(text) ?? [];
  if (hour === undefined) return start;
  const hours = half ? Number(hour) % 12 + 12 * Number(/p/i.test(half)) : hour;
  const zone = zoneHours ? `${zoneHours}:${zoneMinutes}` : "";
  return `${start}T${two(hours)}:${minute}:${two(second)}${utc ? "Z" : zone}`;
}

function propertyOf(name: string, { form }: Place, value: string): string {
  if (form === "text" || form === "date") return simple(name, value);
  const item = `<rdf:li${form === "Alt" ? ' xml:lang="x-default"' : ""}>${
    escapeXml(value)
  }</rdf:li>`;
  return `<${name}><rdf:${form}>${item}</rdf:${form}></${name}>`;
}

/** Tells whether some block has a fact already. */
function knownIn({ exif, iptc }: JpegMetadata, xmp?: Xmp): (place: Place) => boolean {
  const block = trimExif(exif);
  const reader = block && TiffReader.open(block);
  const [first] = reader?.directories(1) ?? [];
  const directories = [first, reader?.child(first, TAG.ExifIFD)];
  const dataSets = readDataSets(readResources(iptc).get(RESOURCE.IPTC)).map(({ id }) => id);
  const names = xmp?.properties.map(({ name }) => name) ?? [];
  const isFilled = (byte: number): boolean => byte > " ".charCodeAt(0);
  return (place) =>
    place.xmp.some((name) => names.includes(name)) || dataSets.includes(place.iptc!) ||
    directories.some((directory) => directory?.entries.get(place.exif!)?.data.some(isFilled));
}

/** Metadata with some texts added, by their keywords. */
export function withTexts(metadata: JpegMetadata, texts: [string, string][]): JpegMetadata {
  const packet = metadata.xmp && decodePacket(metadata.xmp);
  const isKnown = knownIn(metadata, Xmp.parse(packet));
  const canAdd = packet?.includes("</rdf:RDF") ?? true;
  const placed = new Map<Place, string>();
  const comments: string[] = [];
  const others: string[] = [];
  for (const [keyword, text] of texts) {
    const place = PLACES.get(keyword.toLowerCase());
    const value = place?.form === "date" ? isoDate(text.trim()) : text;
    if (place && value && canAdd && !placed.has(place) && !isKnown(place)) {
      placed.set(place, place.xmp.map((name) => propertyOf(name, place, value)).join(""));
    } else if (/^comment$/i.test(keyword)) comments.push(text);
    else others.push(`${keyword}: ${text}`);
  }
  // What a person wrote comes first, so that it stays when the location is removed.
  comments.push(...others);
  const added = description([...placed.values()].join(""));
  return {
    ...metadata,
    ...placed.size > 0 && { xmp: new TextEncoder().encode(withDescription(packet, added)) },
    ...comments.length > 0 && { comment: comments.join("\n") },
  };
}
