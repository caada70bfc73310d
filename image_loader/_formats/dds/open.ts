// DirectDraw surfaces, through ImageMagick, which takes plain pixels with alpha to start with blue.
import { dataView } from "../../../_core/bytes.ts";
import type { OpenContext, Opened } from "../../format.ts";
import { withPixels } from "../../image_file.ts";
import { withLibrary } from "../../opening.ts";
import { withStrips } from "../../raster.ts";
import { openWithMagick } from "../_shared/magick.ts";
import { AT, DDPF } from "./probe.ts";

const RGBA_FLAGS = DDPF.RGB | DDPF.ALPHAPIXELS;

function withRedAndBlueSwapped(strip: Uint8Array, channels: number): Uint8Array {
  for (let at = 0; at < strip.length; at += channels) {
    [strip[at], strip[at + 2]] = [strip[at + 2], strip[at]];
  }
  return strip;
}

function startsWithRed(bytes: Uint8Array): boolean {
  const field = (at: number): number => dataView(bytes).getUint32(at, true);
  const isRgba = (field(AT.dwFlags) & RGBA_FLAGS) === RGBA_FLAGS && field(AT.dwRGBBitCount) === 32;
  return isRgba && field(AT.dwRBitMask) === 0xff;
}

/** Opens a DDS. */
export function open(bytes: Uint8Array, context: OpenContext): Opened {
  return withLibrary("magick", async () => {
    const file = await openWithMagick(bytes, "DDS", context);
    if (!startsWithRed(bytes)) return file;
    return withPixels(
      file,
      (raster) => withStrips(raster, (strip) => withRedAndBlueSwapped(strip, raster.channels)),
    );
  });
}
