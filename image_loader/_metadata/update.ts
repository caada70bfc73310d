// Makes all that is written on a picture true of its JPEG.
import { METADATA_LIMITS } from "../../jpeg/internal.ts";
import type { JpegMetadata } from "../../jpeg/mod.ts";
import type { PictureChange } from "./change.ts";
import { readResources, RESOURCE, writeResources } from "./iptc.ts";
import { updateExif } from "./update_exif.ts";
import { updateXmp, type XmpOptions } from "./update_xmp.ts";

export { orientationExif } from "./update_exif.ts";

function describingResources(iptc: Uint8Array): Uint8Array | undefined {
  const resources = readResources(iptc);
  if (!resources.get(RESOURCE.IPTC)?.length) resources.delete(RESOURCE.IPTC_DIGEST);
  return writeResources(resources);
}

/** The blocks of a source's metadata, for its changed picture. What cannot be kept adds a warning. */
export function updateMetadata(
  source: JpegMetadata,
  change: PictureChange,
  warnings: string[],
  options: XmpOptions = {},
): JpegMetadata {
  let iptc = source.iptc && describingResources(source.iptc);
  if (iptc && iptc.length > METADATA_LIMITS.iptc) {
    warnings.push("its IPTC block was too large for a JPEG, and was left out");
    iptc = undefined;
  }
  const exif = source.exif && updateExif(source.exif, change, warnings, source.density);
  return { exif, iptc, ...updateXmp(source, change, warnings, options) };
}
