// The small copies that a camera puts into a JPEG: in its EXIF block, and after the picture (MPF).
import { TiffReader } from "../../../_core/tiff_reader.ts";
import { furtherPictures, type JpegHeader, readHeader } from "../../../jpeg/internal.ts";
import { trimExif } from "../../_metadata/exif.ts";
import { TAG } from "../../_metadata/tiff_tags.ts";
import type { Follower } from "./followers.ts";

function inExif(block?: Uint8Array): Uint8Array[] {
  const exif = trimExif(block);
  const reader = exif && TiffReader.open(exif);
  const directory = reader?.directories(2)[1];
  const start = reader?.number(directory, TAG.JPEGInterchangeFormat);
  const length = reader?.number(directory, TAG.JPEGInterchangeFormatLength);
  return exif && start && length ? [exif.subarray(start, start + length)] : [];
}

/** Those of a picture's thumbnails that we decode ourselves. They are in the picture's colour space. */
export function thumbnailsOf(
  bytes: Uint8Array,
  { frame, metadata, segments }: JpegHeader,
): Follower[] {
  const previews = furtherPictures(segments).filter(({ isPreview }) => isPreview)
    .map(({ start, end }) => bytes.subarray(start, end));
  return [...inExif(metadata.exif), ...previews].flatMap((bytes) => {
    try {
      const header = readHeader(bytes);
      const isAlike = header.frame.components.length === frame.components.length;
      if (header.unsupported || !isAlike) return [];
      const icc = header.metadata.icc ?? metadata.icc;
      return [{ bytes, header: { ...header, metadata: { icc } } }];
    } catch {
      return [];
    }
  });
}
