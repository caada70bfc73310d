// A subblock's neighbours are one vector, its edge: from the bottom left, up, and then to the right.
// Every mode of RFC 6386, 12.3 but DC and TM gives each sample (a + 2b + c) / 4 of three of them.
import { table, tabulate, ZERO_BYTE } from "../../../../_core/_generators/emit.ts";

const CORNER = 4;
const LAST = 12;

/** Where on the edge each mode looks from a sample. Halves lie between two neighbours. */
const LOOKS: ((x: number, y: number) => number)[] = [
  /* VE */ (x) => CORNER + 1 + x,
  /* HE */ (_, y) => CORNER - 1 - y,
  /* LD */ (x, y) => CORNER + 2 + x + y,
  /* RD */ (x, y) => CORNER + x - y,
  /* VR */ (x, y) => x === 0 && y > 1 ? CORNER + 1 - y : CORNER + 0.5 + x - y / 2,
  /* VL */ (x, y) => x === 3 && y > 1 ? CORNER + 4 + y : CORNER + 1.5 + x + y / 2,
  /* HD */ (x, y) => y === 0 && x > 1 ? CORNER - 1 + x : CORNER - 0.5 - y + x / 2,
  /* HU */ (x, y) => CORNER - 1.5 - y - x / 2,
];

function tapsAt(place: number): number[] {
  const before = Math.floor(place);
  const taps = place === before ? [place - 1, place, place + 1] : [before, before + 1, before];
  return taps.map((tap) => Math.min(Math.max(tap, 0), LAST));
}

/** Three masks for each of those modes, and those for TM, which widen to 16 bits. */
export function directionMasks(): string[] {
  const directions = LOOKS.flatMap((look) =>
    [0, 1, 2].flatMap((tap) => tabulate(16, (i) => tapsAt(look(i & 3, i >> 2))[tap]))
  );
  const widened = (count: number, at: (sample: number) => number): number[] =>
    tabulate(count, (sample) => [at(sample), ZERO_BYTE]).flat();
  return [
    table("DIRECTIONS", "u8", directions),
    table("SPREAD_CORNER", "u8", widened(8, () => CORNER)),
    table("SPREAD_ABOVE", "u8", widened(8, (i) => CORNER + 1 + (i & 3))),
    table("SPREAD_LEFT", "u8", widened(16, (i) => CORNER - 1 - (i >> 2))),
    table("DC_NEIGHBOURS", "u8", widened(8, (i) => i < CORNER ? i : i + 1)),
  ];
}
