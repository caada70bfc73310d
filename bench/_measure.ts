// What the benchmarks share. Contenders take turns, so that a noisy machine slows them alike.
import { makeImage, toPng } from "../tests/harness/images.ts";
import { CORPUS } from "../tests/harness/programs.ts";
import { sharp } from "../tests/harness/viewer.ts";

/** Set for a run that only shows that the benchmarks work. */
export const IS_SHORT = Deno.env.has("BENCH_SHORT");

export function median(values: number[]) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

export function mean(values: number[]) {
  return values.reduce((a, b) => a + b) / values.length;
}

/** A corpus folder's PNG files; without the corpus, one made-up picture. */
export function photos(folder = "photos") {
  if (!CORPUS) {
    console.log("IMAGE_CORPUS is not set: using one synthetic picture.");
    return [toPng(makeImage("photo", 2048, 1360))];
  }
  return pngsIn(`${CORPUS}/${folder}`);
}

/** A folder's PNG files, in the order of their names. */
export function pngsIn(folder: string) {
  const names = [...Deno.readDirSync(folder)].map(({ name }) => name);
  const chosen = names.filter((name) => name.endsWith(".png")).sort();
  return chosen.slice(0, IS_SHORT ? 2 : undefined).map((name) =>
    Deno.readFileSync(`${folder}/${name}`)
  );
}

export async function pixelsOf(file: Uint8Array) {
  const { data, info: { width, height, channels } } = await sharp(file, { ignoreIcc: true }).raw()
    .toBuffer({ resolveWithObject: true });
  return { width, height, channels, data };
}

export async function milliseconds(work: () => unknown) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** Each contender's figure in each round, after one round of warming up. */
export async function takeTurns(
  contenders: Record<string, () => number | Promise<number>>,
  rounds: number,
) {
  const figures = Object.fromEntries(Object.keys(contenders).map((name) => [name, [] as number[]]));
  for (let round = -1; round < (IS_SHORT ? 1 : rounds); round++) {
    for (const [name, measure] of Object.entries(contenders)) {
      const figure = await measure();
      if (round >= 0) figures[name].push(figure);
    }
  }
  return figures;
}

/** The median over the rounds of `a / b`. */
export function ratio(a: number[], b: number[]) {
  return `${median(a.map((value, round) => value / b[round])).toFixed(2)}x`;
}

export function printTable(heading: string[], rows: unknown[][]) {
  console.log(
    ["", ...[heading, heading.map(() => "---"), ...rows].map((row) => `| ${row.join(" | ")} |`)]
      .join("\n"),
  );
}
