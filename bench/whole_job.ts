// Whole processes, start-up included, against sharp and ImageMagick at their fastest settings.
// Arguments choose folders. With BENCH_INPUTS, the inputs are kept there for the next run.
import { pipe } from "../tests/harness/programs.ts";
import { tempTree } from "../tests/harness/trees.ts";
import { JOBS, writeInputs } from "./_jobs.ts";
import { median, printTable, ratio, takeTurns } from "./_measure.ts";
import { measureProcess, OURS } from "./_processes.ts";

using tree = tempTree();
const root = Deno.env.get("BENCH_INPUTS") ?? tree.root;
Deno.mkdirSync(root, { recursive: true });
const namesIn = (folder: string) =>
  [...Deno.readDirSync(`${root}/${folder}`)].map(({ name }) => `${folder}/${name}`);
Deno.writeTextFileSync(`${root}/package.json`, "{}");
Deno.copyFileSync(new URL("sharp_script.cjs", import.meta.url), `${root}/script.cjs`);
await pipe("npm", "install sharp@0.35.6", undefined, root);

function commandsFor(folder: string, quality: number, width?: number) {
  const names = namesIn(folder);
  const input = names.length === 1 ? names[0] : folder;
  const settings = `-auto-orient -define jpeg:optimize-coding=false -quality ${quality}`;
  const cores = navigator.hardwareConcurrency;
  const shares = `xargs -P ${cores} -n ${Math.ceil(names.length / cores)}`;
  const mogrify = `env MAGICK_THREAD_LIMIT=1 mogrify -path out -format jpg ${settings}`;
  return {
    ours: [...OURS, input, "out", "-q", quality, ...width ? ["--max-width", width] : []],
    sharp: ["node", "script.cjs", folder, "out", quality, ...width ? [width] : []],
    mogrify: ["sh", "-c", `ls ${folder}/* | ${shares} ${mogrify}`],
    convert: ["convert", input, ...settings.split(" "), "out/0.jpg"],
  };
}

const rows = [];
for (const [title, folder, quality, peers, width] of JOBS) {
  if (Deno.args.length > 0 && !Deno.args.includes(folder)) continue;
  await writeInputs(root, folder);
  const commands = commandsFor(folder, quality, width);
  const peaks = {};
  const sizes = {};
  const timer = (name: string) => async () => {
    const { ms, megabytes } = await measureProcess(commands[name], root);
    peaks[name] = Math.round(Math.max(peaks[name] ?? 0, megabytes));
    sizes[name] = namesIn("out").reduce(
      (sum, file) => sum + Deno.statSync(`${root}/${file}`).size,
      0,
    );
    return ms;
  };
  const contenders = Object.fromEntries(["ours", ...peers].map((name) => [name, timer(name)]));
  const times = await takeTurns(contenders, { one: 21 }[folder] ?? 7);
  const [peer] = peers.toSorted((a, b) => median(times[a]) - median(times[b]));
  rows.push([
    title,
    median(times.ours).toFixed(0),
    peer,
    ratio(times[peer], times.ours),
    (sizes.ours / sizes[peer]).toFixed(2),
    `${peaks.ours} / ${peaks[peer]}`,
  ]);
}
printTable(["Job", "Ours, ms", "Fastest peer", "Our speed", "Our bytes", "Peak MB"], rows);

if (Deno.args.length === 0) {
  const timeInputs = (inputs: string[]) => async () =>
    (await measureProcess([...OURS, ...inputs, "-o", "out"], root)).ms;
  const { named, folder } = await takeTurns({
    named: timeInputs(namesIn("png")),
    folder: timeInputs(["png"]),
  }, 11);
  console.log(`\n50 PNGs named one by one take ${ratio(named, folder)} the time of their folder.`);
}
