// The order of a picture's CTBs (H.265 6.5.1), and which of them may use which (6.4.1).
import { damaged } from "./bit_reader.ts";
import type { Pps } from "./pps.ts";
import { sizeInCtbs } from "./slice_header.ts";
import type { Sps } from "./sps.ts";

/** As in `_wasm/maps.ts`: one of nine bits, for the CTB that lies -1, 0 or 1 across and down. */
export function neighbourBit(across: number, down: number): number {
  return 1 << 3 * down + across + 4;
}

/** Where each tile starts along one side, and where the last one ends. */
function boundaries(total: number, count: number, sizes?: number[]): number[] {
  const starts = [0];
  for (let i = 1; i < count; i++) {
    starts.push(sizes ? starts[i - 1] + sizes[i - 1] : Math.floor(i * total / count));
  }
  if (count > total || starts[count - 1] >= total) {
    throw damaged("the tiles do not fit the picture");
  }
  return [...starts, total];
}

/** A picture's CTBs, each by its address: its number row by row. */
export class CtbLayout {
  readonly across: number;
  readonly down: number;
  /** The addresses in the order of decoding: tile by tile. */
  readonly order: Int32Array;
  /** For each CTB, the `neighbourBit` of those around it that are in the picture. */
  readonly inPicture: Uint16Array;
  /** The same, for those that are in its tile. */
  readonly inTile: Uint16Array;

  constructor(sps: Sps, { tiles }: Pps) {
    const { across, down } = sizeInCtbs(sps);
    this.across = across;
    this.down = down;
    this.order = new Int32Array(across * down);
    this.inPicture = new Uint16Array(across * down);
    this.inTile = new Uint16Array(across * down);
    const columns = boundaries(across, tiles?.columns ?? 1, tiles?.widths);
    const rows = boundaries(down, tiles?.rows ?? 1, tiles?.heights);
    let count = 0;
    for (let row = 1; row < rows.length; row++) {
      for (let column = 1; column < columns.length; column++) {
        const [left, right] = columns.slice(column - 1);
        const [top, bottom] = rows.slice(row - 1);
        for (let y = top; y < bottom; y++) {
          for (let x = left; x < right; x++) {
            this.order[count++] = y * across + x;
            this.inPicture[y * across + x] = around(x > 0, x + 1 < across, y > 0, y + 1 < down);
            this.inTile[y * across + x] = around(x > left, x + 1 < right, y > top, y + 1 < bottom);
          }
        }
      }
    }
  }

  /** The address of the neighbour whose `neighbourBit` is `1 << index`. */
  neighbourOf(address: number, index: number): number {
    return address + (Math.floor(index / 3) - 1) * this.across + index % 3 - 1;
  }
}

/** The neighbours within a rectangle, given the sides on which it goes on. */
function around(left: boolean, right: boolean, above: boolean, below: boolean): number {
  const row = (left ? 0b001 : 0) | 0b010 | (right ? 0b100 : 0);
  return (above ? row : 0) | row << 3 | (below ? row << 6 : 0);
}
