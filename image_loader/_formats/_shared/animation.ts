// Lays an animation's frames over one another, as GIF, APNG and WebP all do.
import { joinStrips, type Rectangle, type Size } from "../../../_core/pixels.ts";
import type { Deadline } from "../../deadline.ts";
import { isGreyLayout, layoutOf, type Raster } from "../../raster.ts";
import { placeOnCanvas } from "./canvas.ts";

/** A frame, and its place in pixels. */
export interface Frame extends Rectangle {
  /** Whether what lies below shows through its transparency. */
  blends: boolean;
  /** What becomes of its place before the next frame. */
  disposal: "keep" | "clear" | "restore";
  decode(): Raster | Promise<Raster>;
}

/** A canvas that is ready for frame `next` of a file. */
interface Progress {
  file: Uint8Array;
  next: number;
  canvas: Uint8Array;
}

/** The canvas, a copy of it, and a frame. */
export const FRAME_BYTES_PER_PIXEL = 12;

/** Each frame is a job of its own. A thread goes on from its last one, or n frames would take n * n steps. */
let latest: Progress | undefined;

function isSame(a: Uint8Array, b: Uint8Array): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

/** The source-over operator, on unpremultiplied RGBA. */
function blend(source: Uint8Array, target: Uint8Array): void {
  for (let at = 0; at < target.length; at += 4) {
    const alpha = source[at + 3];
    if (alpha === 0) continue;
    const below = target[at + 3] * (255 - alpha) / 255;
    for (let i = at; i < at + 3; i++) {
      target[i] = (source[i] * alpha + target[i] * below) / (alpha + below) + 0.5;
    }
    target[at + 3] = alpha + below + 0.5;
  }
}

/** The rows of a canvas that a frame covers. */
function rowsUnder(
  { left, top, width, height }: Frame,
  canvas: Uint8Array,
  size: Size,
): Uint8Array[] {
  const length = Math.min(height, size.height - top);
  const right = Math.min(left + width, size.width);
  return Array.from({ length }, (_, y) => {
    const row = (top + y) * size.width;
    return canvas.subarray(4 * (row + left), 4 * (row + right));
  });
}

async function draw(frame: Frame, canvas: Uint8Array, size: Size): Promise<Raster> {
  const raster = await frame.decode();
  const pixels = joinStrips(raster);
  const { channels } = raster;
  const step = channels === 1 ? 0 : 1;
  rowsUnder(frame, canvas, size).forEach((row, y) => {
    const source = pixels.subarray(y * raster.width * channels);
    if (channels === 4 && frame.blends) return blend(source, row);
    for (let from = 0, to = 0; to < row.length; from += channels, to += 4) {
      for (let c = 0; c < 3; c++) row[to + c] = source[from + c * step];
      row[to + 3] = channels === 4 ? source[from + 3] : 255;
    }
  });
  return raster;
}

/** The pixels of the largest frame, which may reach far past the canvas. */
export function largestOf(frames: Frame[]): number {
  return frames.reduce((most, { width, height }) => Math.max(most, width * height), 0);
}

/** What an animation shows after these frames, which are its first. */
export async function showFrame(
  file: Uint8Array,
  frames: Frame[],
  size: Size,
  deadline: Deadline,
): Promise<Raster> {
  const [first] = frames;
  const index = frames.length - 1;
  if (index === 0) return placeOnCanvas(await first.decode(), first.left, first.top, size);
  const { width, height } = size;
  const progress = latest && latest.next <= index && isSame(latest.file, file)
    ? latest
    : { file: file.slice(), next: 0, canvas: new Uint8Array(4 * width * height) };
  latest = undefined;
  while (true) {
    deadline.check();
    const frame = frames[progress.next];
    const isWanted = progress.next++ === index;
    const shown = isWanted || frame.disposal === "restore"
      ? progress.canvas.slice()
      : progress.canvas;
    const drawn = await draw(frame, shown, size);
    if (isWanted && frame.disposal !== "restore") progress.canvas.set(shown);
    if (frame.disposal === "clear") {
      rowsUnder(frame, progress.canvas, size).forEach((row) => row.fill(0));
    }
    if (!isWanted) continue;
    latest = progress;
    return {
      width,
      height,
      ...layoutOf(isGreyLayout(drawn), true),
      icc: drawn.icc,
      strips: [shown],
    };
  }
}
