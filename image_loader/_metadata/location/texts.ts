// Tells what a person wrote on a picture from what a program did, which may hold the location in any form.
import type { Findings } from "./findings.ts";

const COORDINATES = RegExp(
  [
    // 48.8584, 2.2945 and +48.8584+002.2945
    /\d\.\d{3,12}[^\d.]{1,12}\d{1,3}\.\d{3}/,
    // 48.85N, 48,51.50N and N 48.85
    /\d[.,]\d{2,12}\s?°?\s?[NS]\b|\b[NS]\s?\d{1,2}[.,°]\s?\d{2}/,
    // 48° 51'
    /\d\s?(°|deg)\s?\d{1,2}(\.\d{1,12})?\s?['′’]/,
    // geo:lat=48, "Latitude": 48 and GPS: 48
    /(\b[Ll]at|[Ll]atitude|LAT|GPS|gps|\bgeo)\W{0,2}[:=]\W{0,3}\d/,
  ].map(({ source }) => source).join("|"),
);
/** JSON, XML, or a dump of bytes. */
const DATA = /^\s*(\{|\[\s*[{["]|<[\w?])|[^\P{Cc}\t\n\r]/u;
/** A name with its value, as programs write them; or Base64. */
const FIELD = /[={}<>]|\D:(?!\/\/)|:\s|[\w+/]{48}/;
/** How a PNG's standard texts stand in a comment (PNG 3rd edition, 11.3.3.1). */
const STANDARD_KEYWORD =
  /^(Title|Author|Description|Copyright|Creation Time|Software|Disclaimer|Warning|Source): /i;

/** Whether a caption, a keyword or a name may stay. */
export function isHarmlessCaption(text: string, findings: Findings): boolean {
  const hasPlace = COORDINATES.test(text);
  const isData = DATA.test(text);
  findings.hadPlace ||= hasPlace;
  findings.hadMachineText ||= hasPlace || isData;
  return !hasPlace && !isData;
}

/** Whether a comment may stay. Programs use those more than people do. */
export function isHarmlessComment(text: string, findings: Findings): boolean {
  const hasFields = FIELD.test(text);
  findings.hadMachineText ||= hasFields;
  return isHarmlessCaption(text, findings) && !hasFields;
}

/** A JPEG's comment, up to the first line that a program wrote. A value may go on over several. */
export function harmlessComment(comment: string, findings: Findings): string | undefined {
  const lines = comment.replace(/\0+$/, "").split("\n");
  const end = lines.findIndex((line) =>
    !isHarmlessComment(line.replace(STANDARD_KEYWORD, ""), findings)
  );
  const kept = lines.slice(0, end < 0 ? undefined : end).join("\n");
  return kept && isHarmlessCaption(kept, findings) ? kept : undefined;
}
