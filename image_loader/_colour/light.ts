// From measures of light to sRGB levels, which may lie outside 0 to 255.

/** The level for linear light, in which 1 is white. */
export function levelOf(light: number): number {
  return 255 * (light <= 0.0031308 ? 12.92 * light : 1.055 * light ** (1 / 2.4) - 0.055);
}

/** The light of an sRGB signal, both 0 to 1. */
export function lightOf(signal: number): number {
  return signal <= 0.04045 ? signal / 12.92 : ((signal + 0.055) / 1.055) ** 2.4;
}

/** With this many steps of light, none skips a level. */
const LIGHT_STEPS = 2 ** 14;
const levelTables = new Map<number, Uint8Array>();

/** The level for each step of light, from black to white. */
export function levelTable(steps: number): Uint8Array {
  if (levelTables.has(steps)) return levelTables.get(steps)!;
  const table = new Uint8Array(steps + 1);
  // Each level starts half-way from the one before.
  for (let level = 1; level <= 255; level++) {
    table.fill(
      level,
      Math.ceil(steps * lightOf((level - 0.5) / 255)),
      Math.ceil(steps * lightOf((level + 0.5) / 255)),
    );
  }
  levelTables.set(steps, table);
  return table;
}

/** A quick `levelOf`, which rounds and clips. */
export function levelFinder(): (light: number) => number {
  const table = levelTable(LIGHT_STEPS);
  return (light) => light > 0 ? table[Math.min(light, 1) * LIGHT_STEPS + 0.5 | 0] : 0;
}

function uncompress(value: number): number {
  return value > 6 / 29 ? value ** 3 : 3 * (6 / 29) ** 2 * (value - 4 / 29);
}

/** The levels for a CIELAB colour that is relative to sRGB's white. */
export function levelsOfLab(lightness: number, a: number, b: number): number[] {
  const middle = (lightness + 16) / 116;
  const x = 0.9505 * uncompress(middle + a / 500);
  const y = uncompress(middle);
  const z = 1.089 * uncompress(middle - b / 200);
  return [
    levelOf(3.2406 * x - 1.5372 * y - 0.4986 * z),
    levelOf(-0.9689 * x + 1.8758 * y + 0.0415 * z),
    levelOf(0.0557 * x - 0.204 * y + 1.057 * z),
  ];
}
