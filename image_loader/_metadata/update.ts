// Makes all that is written on a picture true of its JPEG.
import { concatBytes } from "../../_core/bytes.ts";
import { METADATA_LIMITS } from "../../jpeg/internal.ts";
import type { JpegMetadata } from "../../jpeg/mod.ts";
import type { PictureChange } from "./change.ts";
import { readDataSets, readResources, RESOURCE, writeResources } from "./iptc.ts";
import { md5 } from "./md5.ts";
import { updateExif } from "./update_exif.ts";
import { updateXmp, type XmpOptions } from "./update_xmp.ts";

export { orientationExif } from "./update_exif.ts";

/** Content location code and name; city, sublocation, state; country code and name; a preview. */
const PLACES = ["2:26", "2:27", "2:90", "2:92", "2:95", "2:100", "2:101", "2:202"];

function updateIptc(iptc: Uint8Array, { removesLocation }: PictureChange): Uint8Array | undefined {
  const resources = readResources(iptc);
  const records = resources.get(RESOURCE.IPTC);
  if (records && removesLocation) {
    const kept = readDataSets(records).filter(({ id }) => !PLACES.includes(id));
    const edited = concatBytes(kept.map(({ bytes }) => bytes));
    const wasInStep = resources.get(RESOURCE.IPTC_DIGEST)?.join() === md5(records).join();
    resources.set(RESOURCE.IPTC, edited);
    if (wasInStep) resources.set(RESOURCE.IPTC_DIGEST, md5(edited));
  }
  if (!records?.length) resources.delete(RESOURCE.IPTC_DIGEST);
  return writeResources(resources);
}

/** The blocks of a source's metadata, for its changed picture. What cannot be kept adds a warning. */
export function updateMetadata(
  source: JpegMetadata,
  change: PictureChange,
  warnings: string[],
  options: XmpOptions = {},
): JpegMetadata {
  let iptc = source.iptc && updateIptc(source.iptc, change);
  if (iptc && iptc.length > METADATA_LIMITS.iptc) {
    warnings.push("its IPTC block was too large for a JPEG, and was left out");
    iptc = undefined;
  }
  const exif = source.exif && updateExif(source.exif, change, warnings, source.density);
  return { exif, iptc, ...updateXmp(source, change, warnings, options) };
}
