// The packed library in Node, against the source in Deno.
import { installPackage } from "../tests/harness/package.ts";
import { CORPUS, ROOT, run } from "../tests/harness/programs.ts";
import { median, photos, printTable, ratio, takeTurns } from "./_measure.ts";
import { measureProcess } from "./_processes.ts";

const heic = Deno.readFileSync(`${CORPUS}/phone/iphone_13_pro_max.HEIC`);
const pngs = photos();

/** Prints the median time of a warm `convert`. With "plain", relaxed SIMD fails to compile. */
const warmScript = (library: string) => `
  import { readFileSync } from "node:fs";
  import { argv } from "node:process";
  import { convert } from "${library}";
  if (argv[3] === "plain") {
    const { Module } = WebAssembly;
    let tries = 0;
    WebAssembly.Module = function (bytes) {
      if (tries++ % 2 === 0) throw new Error();
      return new Module(bytes);
    };
  }
  const file = readFileSync(argv[2]);
  const times = [];
  for (const end = Date.now() + 1500; Date.now() < end;) {
    const start = performance.now();
    await convert(file);
    times.push(performance.now() - start);
  }
  console.log(String(times.sort((a, b) => a - b)[times.length >> 1]));`;
const folderScript = (library: string) =>
  `import { convertFiles } from "${library}"; await convertFiles("in", "out");`;

using project = await installPackage(["node@22.20.0"], {
  "a.png": pngs[0],
  "a.heic": heic,
  "warm_node.js": warmScript("image-to-jpeg"),
  "warm_deno.js": warmScript(`${ROOT}/mod.ts`),
  "folder_node.js": folderScript("image-to-jpeg"),
  "folder_deno.js": folderScript(`${ROOT}/convert/mod.ts`),
});
for (let i = 0; i < 50; i++) project.write(`in/${i}.png`, pngs[i % pngs.length]);
const node = [project.path("node_modules/node/bin/node")];
const deno = [Deno.execPath(), "run", "-A", "--config", `${ROOT}/deno.json`];

async function printedNumber([program, ...args]: string[]) {
  const { stdout, stderr } = await run(program, args, { cwd: project.root });
  if (!stdout) throw new Error(stderr);
  return Number(stdout);
}

const rows = [];
for (const name of ["a.png", "a.heic"]) {
  const times = await takeTurns({
    deno: () => printedNumber([...deno, "warm_deno.js", name]),
    node: () => printedNumber([...node, "warm_node.js", name]),
    plain: () => printedNumber([...deno, "warm_deno.js", name, "plain"]),
  }, 5);
  const medians = [times.deno, times.node].map((list) => median(list).toFixed(0));
  rows.push([name, ...medians, ratio(times.deno, times.node), ratio(times.plain, times.deno)]);
}
const folder = await takeTurns({
  deno: async () => (await measureProcess([...deno, "folder_deno.js"], project.root)).ms,
  node: async () => (await measureProcess([...node, "folder_node.js"], project.root)).ms,
}, 5);
const medians = [folder.deno, folder.node].map((list) => median(list).toFixed(0));
rows.push(["convertFiles, 50 PNGs", ...medians, ratio(folder.deno, folder.node), ""]);
printTable(["Job", "Deno, ms", "Node, ms", "Node's speed", "Relaxed against plain SIMD"], rows);
