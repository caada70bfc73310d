// The JPEGs that follow the first in one file: gain maps, depth maps, or the pictures of a burst.
import { hasSignature } from "../../../_core/bytes.ts";
import {
  furtherPictures,
  JpegError,
  type JpegHeader,
  MARKER,
  payloadsOf,
  readHeader,
  SIGNATURES,
} from "../../../jpeg/internal.ts";
import type { Extra } from "../../left_out.ts";

/** A JPEG that follows another, and what it is to that. Without an `extra`, it stands alone. */
export interface Follower {
  bytes: Uint8Array;
  header: JpegHeader;
  extra?: Extra;
}

/** The parameters of a gain map by ISO 21496-1, if a picture has them. */
export function isoParametersOf({ segments }: JpegHeader): Uint8Array | undefined {
  return payloadsOf(segments, MARKER.APP2, SIGNATURES.gainMap)[0];
}

function kindOf(header: JpegHeader): Extra | undefined {
  const xmp = new TextDecoder().decode(header.metadata.xmp?.slice());
  if (isoParametersOf(header) || /hdr-gain-map|hdrgainmap/i.test(xmp)) return "gain map";
  if (/depthData|auxid:2/.test(xmp)) return "depth map";
  return /AuxiliaryImage/.test(xmp) ? "auxiliary image" : undefined;
}

/** The pictures after the first, without previews and without those that are gone or damaged. */
export function followersOf(file: Uint8Array, { segments }: JpegHeader): Follower[] {
  return furtherPictures(segments).flatMap(({ start, end, isPreview }) => {
    const bytes = file.subarray(start, end);
    if (!hasSignature(bytes, "\xff\xd8\xff")) return [];
    try {
      const header = readHeader(bytes);
      const extra = kindOf(header);
      return isPreview && !extra ? [] : [{ bytes, header, extra }];
    } catch (error) {
      if (error instanceof JpegError) return [];
      throw error;
    }
  });
}
