// Takes the location out of a picture's metadata, by keeping only what is known to be harmless.
import type { JpegMetadata } from "../../../jpeg/mod.ts";
import { leftOut, leftOutNamed } from "../../left_out.ts";
import { harmlessExif } from "./exif.ts";
import type { Findings } from "./findings.ts";
import { harmlessIptc } from "./iptc.ts";
import { harmlessComment } from "./texts.ts";
import { harmlessXmp } from "./xmp.ts";

/** Metadata without a location. */
export interface LocationRemoval {
  metadata: JpegMetadata;
  /** What else went, as it might have held one. */
  warnings: string[];
  /**
   * Whether the old metadata held a location. It is `"perhaps"` for fields that are not known, and
   * `"unlikely"` for only a maker note, as cameras that know the place put it into EXIF too.
   */
  wasLocated: "yes" | "perhaps" | "unlikely" | "no";
}

function warningsOf(findings: Findings): string[] {
  const { unknownXmp, hadUnknownTags, hadMachineText, hadUnreadableXmp } = findings;
  return [
    unknownXmp.size > 0 && leftOutNamed("unknown XMP", [...unknownXmp]),
    hadUnreadableXmp && "its XMP block could not be read, and was left out",
    hadUnknownTags && leftOut("unknown EXIF or IPTC data"),
    hadMachineText && leftOut("machine-written text"),
  ].filter((warning) => warning !== false);
}

/** Sifts each block of some metadata. */
export function withoutLocation(source: JpegMetadata): LocationRemoval {
  const findings: Findings = {
    hadPlace: false,
    unknownXmp: new Set(),
    hadUnknownTags: false,
    hadMachineText: false,
    hadMakerNote: false,
    hadUnreadableXmp: false,
  };
  const metadata: JpegMetadata = {
    density: source.density,
    exif: source.exif && harmlessExif(source.exif, findings),
    xmp: source.xmp && harmlessXmp(source.xmp, findings),
    extendedXmp: source.extendedXmp && harmlessXmp(source.extendedXmp, findings),
    iptc: source.iptc && harmlessIptc(source.iptc, findings),
    comment: source.comment && harmlessComment(source.comment, findings),
  };
  const warnings = warningsOf(findings);
  let wasLocated: LocationRemoval["wasLocated"] = findings.hadMakerNote ? "unlikely" : "no";
  if (warnings.length > 0) wasLocated = "perhaps";
  if (findings.hadPlace) wasLocated = "yes";
  if (findings.hadMakerNote) warnings.push(leftOut("maker note"));
  return { metadata, warnings, wasLocated };
}
