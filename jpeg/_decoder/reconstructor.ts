import type { Arena } from "../../_core/arena.ts";
import { BLOCK_BYTES, type Frame } from "../_format/frame.ts";
import type { JpegHeader } from "../_format/header.ts";
import type { Kernels } from "./_wasm/decoder.generated.ts";

/** How blocks become pixels. */
export interface Reconstruction {
  /** Divides the size by this. */
  shrink: 1 | 2 | 4 | 8;
  /** Leaves three components as they are stored, instead of making RGB of them. */
  raw: boolean;
  /** Interpolates subsampled components. Repeating them instead can be undone exactly. */
  smooth: boolean;
}

/** One component's samples, for the latest two rows of MCUs. */
interface Plane {
  address: number;
  stride: number;
  ringRows: number;
  /** Samples along a block's side. */
  size: number;
  width: number;
  height: number;
  /** Pixels per sample. */
  stretchX: number;
  stretchY: number;
  /** Room for one stretched row. */
  stretched: number;
  steps: number;
}

function scalingOf(
  frame: Frame,
  across: number,
  down: number,
  shrink: number,
): Pick<Plane, "size" | "stretchX" | "stretchY"> {
  let size = 8 / shrink;
  let stretchX = frame.mcuWidth / 8 / across;
  let stretchY = frame.mcuHeight / 8 / down;
  // Shrinking chroma less is better than shrinking it and stretching it again.
  for (; size < 8 && stretchX % 2 === 0 && stretchY % 2 === 0; size *= 2) {
    stretchX /= 2;
    stretchY /= 2;
  }
  return { size, stretchX, stretchY };
}

/** A bit for each component whose blocks become one sample each, which is their DC value. */
export function flatComponents(frame: Frame, shrink: number): number {
  return frame.components.reduce(
    (bits, { across, down }, i) =>
      bits | Number(scalingOf(frame, across, down, shrink).size === 1) << i,
    0,
  );
}

/** Turns rows of MCUs into rows of pixels. */
export class Reconstructor {
  readonly #width: number;
  readonly #height: number;
  readonly #planes: Plane[];
  readonly #strip: number;
  #mcuRows = 0;
  #y = 0;
  readonly #arena: Arena<Kernels>;
  readonly #header: JpegHeader;
  readonly #how: Reconstruction;

  constructor(
    arena: Arena<Kernels>,
    header: JpegHeader,
    how: Reconstruction,
  ) {
    this.#arena = arena;
    this.#header = header;
    this.#how = how;
    const { frame } = header;
    this.#width = Math.ceil(frame.width / how.shrink);
    this.#height = Math.ceil(frame.height / how.shrink);
    this.#planes = frame.components.map(({ across, down, steps }) => {
      const { size, stretchX, stretchY } = scalingOf(frame, across, down, how.shrink);
      const stride = frame.mcusAcross * across * size + 48;
      const ringRows = 2 * down * size;
      const pairedSteps = arena.copyIn(Uint16Array.from(steps));
      arena.kernels.pairBlocks(pairedSteps, pairedSteps + BLOCK_BYTES);
      return {
        address: arena.allocate(stride * ringRows),
        stride,
        ringRows,
        size,
        width: Math.ceil(this.#width / stretchX),
        height: Math.ceil(this.#height / stretchY),
        stretchX,
        stretchY,
        stretched: arena.allocate(stride * stretchX),
        steps: pairedSteps,
      };
    });
    this.#strip = arena.allocate((frame.mcuHeight + 1) * this.#width * this.#planes.length);
  }

  /** Takes the next row of MCUs, in paired order, and returns the pixel rows that it completes. */
  push(blocks: number): Uint8Array {
    const { frame } = this.#header;
    const mcuRow = this.#mcuRows++;
    frame.components.forEach(({ across, down }, index) => {
      const plane = this.#planes[index];
      const { steps, stride, size } = plane;
      for (let y = 0; y < down; y++) {
        const first = blocks + frame.offsetOf(index) + y * across * BLOCK_BYTES;
        const to = this.#rowOf(plane, (mcuRow * down + y) * size);
        const { mcusAcross, mcuBytes } = frame;
        this.#arena.kernels.invertRow(first, across, mcusAcross, mcuBytes, steps, to, stride, size);
      }
    });
    // The last row waits for the next MCUs, with which it may be blended.
    const end = this.#mcuRows === frame.mcusDown
      ? this.#height
      : this.#mcuRows * frame.mcuHeight / this.#how.shrink - 1;
    let to = this.#strip;
    for (; this.#y < end; this.#y++, to += this.#width * this.#planes.length) this.#joinRow(to);
    return this.#arena.bytes.subarray(this.#strip, to);
  }

  #rowOf(plane: Plane, y: number): number {
    return plane.address + y % plane.ringRows * plane.stride;
  }

  /** The address of a component's samples for the current row, at full width. */
  #fullRow(plane: Plane): number {
    const { kernels } = this.#arena;
    const { stretchX, stretchY, width, stretched } = plane;
    const y = Math.floor(this.#y / stretchY);
    const near = this.#rowOf(plane, y);
    const lower = this.#y & 1;
    if (stretchX * stretchY === 1) return near;
    const isSmooth = this.#how.smooth && this.#how.shrink < 8 && stretchY <= 2 &&
      (stretchX === 1 || stretchX === 2 && width > 2);
    if (!isSmooth) {
      if (stretchX === 1) return near;
      kernels.repeatSamples(near, width, stretched, stretchX);
      return stretched;
    }
    const neighbour = Math.min(Math.max(lower ? y + 1 : y - 1, 0), plane.height - 1);
    const far = stretchY === 2 ? this.#rowOf(plane, neighbour) : near;
    if (stretchX === 2) kernels.doubleWidth(near, far, width, stretched, stretchY > 1);
    else kernels.blendHeight(near, far, width, stretched, 1 + lower);
    return stretched;
  }

  #joinRow(to: number): void {
    const { kernels, bytes } = this.#arena;
    const { colour } = this.#header;
    const width = this.#width;
    const planes = this.#planes;
    const first = this.#fullRow(planes[0]);
    if (colour === "grey") return void bytes.copyWithin(to, first, first + width);
    const converts = colour === "ycck" || colour === "ycbcr" && !this.#how.raw;
    const join = converts ? kernels.ycbcrToRgb : kernels.interleave;
    join(first, this.#fullRow(planes[1]), this.#fullRow(planes[2]), width, to);
    if (planes.length === 4) kernels.addBlack(to, this.#fullRow(planes[3]), width, converts);
  }
}
