// The long fuzzing run: deno task fuzz <jpeg | png | heic | avif | metadata | bitmaps | webp |
// other> [minutes] [seed]
import { fuzz } from "./harness/fuzz.ts";

const [kind, minutes = 10, seed = Date.now() % 2 ** 31] = Deno.args;
const deadline = Date.now() + 60_000 * Number(minutes);
let peak = 0;
const counts = await fuzz(kind, Number(seed), (tried) => {
  if (tried % 100 === 0) peak = Math.max(peak, Deno.memoryUsage().rss);
  return Date.now() < deadline;
});
console.log(`${kind}, seed ${seed}: ${counts.tried} mutants, of which ${counts.loaded} loaded`);
console.log(`slowest ${counts.slowest.toFixed(0)} ms, peak memory ${(peak / 1e6).toFixed(0)} MB`);
