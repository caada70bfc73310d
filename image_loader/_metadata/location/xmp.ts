// The XMP properties that cannot hold a location. Any program may add its own, so a list of those
// that can would never be whole.
import { ATTACHMENTS } from "../update_xmp.ts";
import { unescapeXml } from "../xml.ts";
import { type Property, Xmp } from "../xmp.ts";
import type { Findings } from "./findings.ts";
import { isHarmlessCaption, isHarmlessComment } from "./texts.ts";

/** By their usual prefixes, where `xap` is the old `xmp`: how the names of the harmless properties and fields start. */
const HARMLESS: Record<string, string> = {
  // Who made it, what it shows, and who may use it.
  dc:
    "contributor creator date description format identifier language publisher rights source subject title type",
  xmp: "Create Creator Identifier Label Metadata Modify Nickname Rating",
  "x[am]pRights": "Certificate Marked Owner Usage Web",
  photoshop:
    "Authors Caption Category ColorMode Credit Date Document Headline ICC Instructions Legacy Source Supplemental Transmission Urgency",
  Iptc4xmpCore: "AltText CiEmail CiTel CiUrl CreatorContact ExtDescr Intellectual Scene Subject",
  Iptc4xmpExt:
    "AI AO About Addl Artwork Cv Digital Event Genre ImageRegion MaxAvail Model Name Organisation Person Product Reg rb rCtype rId rRole",
  plus:
    "Copyright DataMining Image Licensor$ Licensor(Email|ID|Name|Tel|URL) Minor Model Property Version",
  cc: "attribution license",
  pdf: "Keywords Producer",
  // The keywords, ratings and faces of photo libraries.
  lr: "hierarchicalSubject weightedFlatSubject",
  digiKam: "ColorLabel PickLabel TagsList",
  MicrosoftPhoto: "Camera Date LastKeyword Lens Rating",
  acdsee: "author caption datetime keywords rating tagged",
  "(mwg-rs|acdsee-rs)":
    "ALGArea Applied Area DLYArea Description Extensions Focus Name Region Rotation Type",
  "(acdsee-)?st(Area|Dim)": "([dhwxy]|unit)$",
  "MP(RI|Reg)?": "DateRegions PersonDisplay Rectangle Region",
  "apple-fi": "Angle Confidence FaceID Time",
  // The camera, the exposure, and how it was edited.
  tiff:
    "Artist Bits Compression Copyright DateTime Image Make Model Native Orientation Photometric Planar Primary Reference Resolution Samples Software White [XY]Resolution YCbCr",
  exif:
    "Aperture Brightness Color Compo Compress Contrast Custom DateTime Digital Exif Exposure FNumber File Fired Flash Focal Function Gain ISO ImageUnique Light MaxAperture Metering Mode Native Pixel RedEye Return Saturation Scene Sensing Sharpness Shutter Subject UserComment White",
  "(exifEX|aux)":
    "Approximate Body Camera Distortion Firmware Flash Gamma ImageNumber Lateral Lens Owner Photographic Recommended Sensitivity Serial Vignette",
  crs: "",
  "x[am]pMM": "Derived Document History Instance Original Preserved Rendition Version",
  "st(Evt|Ref)":
    "action changed document instance original parameters rendition software version when",
  xmpNote: "HasExtendedXMP",
  GPano:
    "Capture Cropped Exposure (First|Last)Photo FullPano Initial Largest Pose Projection Source Stitching UsePanorama",
};
const IS_HARMLESS = RegExp(
  "^(rdf:li$|" +
    Object.entries(HARMLESS).map(([prefix, starts]) => `${prefix}:(${starts.replaceAll(" ", "|")})`)
      .join("|") +
    ")",
);
/** The names that say that they are a place. Nothing that has one stays, whatever its prefix. */
const IS_PLACE =
  /:(.*(GPS|Gps|[Ll]atitude|[Ll]ongt?itude|[Aa]ltitude).*|gps.*|lat|lon|long|alt|Location(Created|Shown|Name)?|(shotL|l)ocation|Sublocation|City|State|Country(Code)?|coverage)$/;
/** What goes with any change, and is reported there. */
const IS_ATTACHED = RegExp(`^(${ATTACHMENTS}|xmp:Thumbnails)$`);
/** Their fractions look like coordinates, and their identifiers like data. */
const IS_TECHNICAL = /^(crs|MPReg|x[am]pMM|stRef|stEvt):|:(NativeDigest|DocumentAncestors)$/;

function isHarmlessValue(property: Property, findings: Findings): boolean {
  let owner = property;
  while (owner.name === "rdf:li" && owner.parent) owner = owner.parent;
  if (IS_TECHNICAL.test(owner.name)) return true;
  const isHarmless = owner.name === "exif:UserComment" ? isHarmlessComment : isHarmlessCaption;
  return isHarmless(unescapeXml(property.text.replace(/<!\[CDATA\[|\]\]>/g, "")), findings);
}

/** Removes what may not stay of a property, and says whether any of it is left. */
function sift(property: Property, findings: Findings): boolean {
  const { name, parts } = property;
  let stays = false;
  if (IS_PLACE.test(name)) findings.hadPlace ||= parts.length > 0 || property.text !== "";
  else if (!IS_HARMLESS.test(name)) {
    if (!IS_ATTACHED.test(name)) findings.unknownXmp.add(name.split(":")[0]);
  } else if (parts.length === 0) stays = property.isEmpty || isHarmlessValue(property, findings);
  else stays = parts.filter((part) => sift(part, findings)).length > 0;
  if (!stays) property.remove();
  return stays;
}

/** A packet with only its harmless properties, if it has any. */
export function harmlessXmp(packet: Uint8Array, findings: Findings): Uint8Array | undefined {
  const xmp = Xmp.parse(packet);
  if (!xmp) {
    findings.hadUnreadableXmp = true;
    return undefined;
  }
  xmp.tidy();
  const kept = xmp.properties.filter((property) => sift(property, findings));
  // The namespaces of what has gone are still declared.
  xmp.tidy();
  return kept.length > 0 ? new TextEncoder().encode(String(xmp)) : undefined;
}
