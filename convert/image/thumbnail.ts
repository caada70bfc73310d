// Makes a small JPEG of a file's embedded thumbnail, if that is large enough and of the same shape.
import type { Size } from "../../_core/pixels.ts";
import type { Conversion } from "./conversion.ts";

/** Whether a size is another's, scaled and rounded to whole pixels. Black bars would change the shape. */
function hasShapeOf(small: Size, large: Size): boolean {
  const skew = Math.abs(small.width * large.height - small.height * large.width);
  return skew <= Math.max(large.width, large.height);
}

/** The same conversion, of the smallest thumbnail that will do. The metadata stays the picture's. */
export async function ofThumbnail(conversion: Conversion): Promise<Conversion | undefined> {
  const { image, geometry, settings, map } = conversion;
  if (settings.lossless || map || !geometry.resamples) return undefined;
  const { whole } = geometry;
  const [thumbnail] = (await image.thumbnails?.() ?? [])
    .filter(({ width, height }) => width >= whole.width && height >= whole.height)
    .filter((small) => small.codedPixels < image.codedPixels && hasShapeOf(small, image))
    .sort((a, b) => a.width - b.width);
  if (!thumbnail) return undefined;
  const { width, height, decode } = thumbnail;
  return { ...conversion, image: { ...image, width, height, decode } };
}
