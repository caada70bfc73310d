import { makeImage } from "./images.ts";
import { sharpOf } from "./viewer.ts";

/** A photo that differs with its width, and may say when and with what it was taken. */
export function photo(width: number, format = "webp", taken?: string, camera = "Acme One") {
  const image = sharpOf(makeImage("photo", width, 40));
  const exif = {
    IFD0: { Model: camera },
    IFD2: { DateTimeOriginal: taken, OffsetTimeOriginal: "+09:00" },
  };
  return (taken ? image.withExif(exif) : image).toFormat(format).toBuffer();
}

/** The lines of --json. */
export function linesOf({ stdout }: { stdout: string }) {
  return stdout.trim().split("\n").map((line) => JSON.parse(line));
}
