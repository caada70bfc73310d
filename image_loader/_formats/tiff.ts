import { hasSignature } from "../../jpeg/bytes.ts";
import type { ImageFile } from "../decoder.ts";
import { ImageError } from "../error.ts";
import { rebuildExif } from "../exif.ts";
import { Tag, TiffReader } from "../_tiff_reader.ts";
import { openWithMagick } from "./magick.ts";

/** Opens the first page of a TIFF or BigTIFF. */
export async function openTiff(bytes: Uint8Array): Promise<ImageFile> {
  const reader = TiffReader.open(bytes), directories = reader?.directories() ?? [];
  const [isPreview, ...others] = directories.map((d) =>
    (reader!.number(d, Tag.subfileType) ?? 0) & 1
  );
  // Camera raw files are TIFFs whose first picture is a small preview.
  const has = (tag: number): boolean => !!directories[0]?.entries.has(tag);
  if (
    has(Tag.dngVersion) || hasSignature(bytes, "CR\x02", 8) || isPreview && has(Tag.subDirectories)
  ) {
    throw new ImageError("unsupported", "TIFF", "it is a camera raw file, which needs developing");
  }
  const file = await openWithMagick(bytes, "TIFF");
  file.metadata.exif = rebuildExif(bytes);
  const more = others.filter((preview) => !preview).length;
  if (more > 0) {
    file.warnings = [`only the first of ${more + 1} pages was converted; the others were left out`];
  }
  return file;
}
