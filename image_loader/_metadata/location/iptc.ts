// The IPTC fields that cannot hold a location (IIM 4.2, chapters 5 and 6).
import { concatBytes } from "../../../_core/bytes.ts";
import { readDataSets, readResources, RESOURCE, writeResources } from "../iptc.ts";
import { md5 } from "../md5.ts";
import type { Findings } from "./findings.ts";
import { isHarmlessCaption } from "./texts.ts";

/** The records' versions, and the character set. */
const TECHNICAL = /^(1:0|1:90|2:0)$/;
/** Titles, categories, keywords, instructions, dates, the program, credits, captions and the language. */
const DESCRIPTIVE =
  /^2:([3-578]|1[025]|2[025]|3[0578]|4[0257]|5[05]|6[0235]|7[05]|8[05]|10[35]|11[0568]|12[02]|13[015])$/;
/** Content location code and name; city, sublocation, state; country code and name. */
const PLACE = /^2:(2[67]|9[025]|10[01])$/;
/** A marker, the record and number, and a length. */
const HEADER_BYTES = 5;

/** Photoshop's resources, with only the harmless fields. */
export function harmlessIptc(iptc: Uint8Array, findings: Findings): Uint8Array | undefined {
  const resources = readResources(iptc);
  const records = resources.get(RESOURCE.IPTC);
  if (!records) return writeResources(resources);
  const kept = readDataSets(records).filter(({ id, bytes }) => {
    if (TECHNICAL.test(id)) return true;
    if (DESCRIPTIVE.test(id)) {
      const text = new TextDecoder().decode(bytes.slice(HEADER_BYTES));
      return isHarmlessCaption(text.replaceAll("\0", " "), findings);
    }
    if (PLACE.test(id)) findings.hadPlace ||= bytes.length > HEADER_BYTES;
    else findings.hadUnknownTags = true;
    return false;
  });
  const edited = concatBytes(kept.map(({ bytes }) => bytes));
  const wasInStep = resources.get(RESOURCE.IPTC_DIGEST)?.join() === md5(records).join();
  resources.set(RESOURCE.IPTC, edited);
  if (wasInStep) resources.set(RESOURCE.IPTC_DIGEST, md5(edited));
  return writeResources(resources);
}
