import type { Mosaic } from "./mosaic.ts";

/** The tiles that are shown, as they lie once the picture is upright. */
export interface TileOrder {
  /** A tile's size, turned. */
  width: number;
  height: number;
  /** The first column and row of tiles, and how many there are in a row. */
  firstColumn: number;
  firstRow: number;
  columns: number;
  /** The index of each among the mosaic's tiles, row by row. */
  indexes: number[];
}

/** With a quarter turn, a row of the picture is a column of its tiles. So no more than that is ever held. */
export function tileOrderOf({ columns, format: { window }, view }: Mosaic): TileOrder {
  const { swaps, flipsX, flipsY, crop } = view;
  const [width, height] = swaps ? [window.height, window.width] : [window.width, window.height];
  const firstColumn = Math.floor(crop.left / width);
  const endColumn = Math.ceil((crop.left + crop.width) / width);
  const firstRow = Math.floor(crop.top / height);
  const indexes = [];
  for (let row = firstRow; row * height < crop.top + crop.height; row++) {
    for (let column = firstColumn; column < endColumn; column++) {
      const x = flipsX ? view.width / width - 1 - column : column;
      const y = flipsY ? view.height / height - 1 - row : row;
      indexes.push(swaps ? x * columns + y : y * columns + x);
    }
  }
  return { width, height, firstColumn, firstRow, columns: endColumn - firstColumn, indexes };
}
