// DirectDraw surfaces, through ImageMagick, which takes plain pixels with alpha to start with blue.
import { dataView } from "../../_core/bytes.ts";
import { mapEach } from "../../_core/shims.ts";
import type { ImageFile } from "../decoder.ts";
import { openWithMagick } from "./magick.ts";

/** Where the fields of DDS_PIXELFORMAT are. */
const AT = { dwFlags: 80, dwRGBBitCount: 88, dwRBitMask: 92 };
/** DDPF_RGB and DDPF_ALPHAPIXELS. */
const RGBA_FLAGS = 0x41;

function withRedAndBlueSwapped(strip: Uint8Array, channels: number): Uint8Array {
  for (let at = 0; at < strip.length; at += channels) {
    [strip[at], strip[at + 2]] = [strip[at + 2], strip[at]];
  }
  return strip;
}

/** Opens a DDS. */
export async function openDds(bytes: Uint8Array): Promise<ImageFile> {
  const file = await openWithMagick(bytes, "DDS");
  const field = (at: number): number => dataView(bytes).getUint32(at, true);
  const isRgba = (field(AT.dwFlags) & RGBA_FLAGS) === RGBA_FLAGS && field(AT.dwRGBBitCount) === 32;
  const startsWithRed = isRgba && field(AT.dwRBitMask) === 0xff;
  if (!startsWithRed) return file;
  return {
    ...file,
    async decode(hints) {
      const raster = await file.decode(hints);
      const strips = mapEach(
        raster.strips,
        (strip) => withRedAndBlueSwapped(strip, raster.channels),
      );
      return { ...raster, strips };
    },
  };
}
