import assert from "node:assert/strict";
import { relative } from "node:path";
import { Arena } from "../../_core/arena.ts";
import { ROOT } from "../../tests/harness/programs.ts";
import { tempTree } from "../../tests/harness/trees.ts";
import { compile } from "./compile.ts";
import { embed } from "./embed.ts";
import { DEBUG, RELEASE } from "./profiles.ts";

const KERNEL = `// @unmanaged
export class Tile {
  isLast!: bool;
  shift!: i8;
  width!: i32;
}
export const TILE: usize = memory.data(offsetof<Tile>(), 4);
export function widthOf(scale: i32, checks: bool): i32 {
  const tile = changetype<Tile>(TILE);
  assert(!checks || !tile.isLast, "the last tile");
  // here
  return tile.width * scale + tile.shift;
}
`;

async function build(source: string, profile) {
  using tree = tempTree({ "tile.ts": source });
  const entry = relative(ROOT, tree.path("tile"));
  const compiled = await compile(entry, profile);
  const text = embed(entry, compiled).replaceAll(
    /from "[^"]*?(_core|tools)\//g,
    `from "${ROOT}/$1/`,
  );
  Deno.writeTextFileSync(tree.path("built.ts"), text);
  const { module, Tile } = await import(tree.path("built.ts"));
  const arena = new Arena(module, Error);
  arena.writeRecord(arena.kernels.TILE, Tile, { isLast: true, shift: -3, width: 70000 });
  return { text, kernels: arena.kernels, sourceMap: compiled.sourceMap };
}

Deno.test("a kernel's parameters keep their names, and its records their layout", async () => {
  const { text, kernels } = await build(KERNEL, RELEASE);
  assert.match(text, /widthOf\(scale: number, checks: boolean\): number;/);
  assert.equal(kernels.widthOf(2, true), 139997);
});

Deno.test("only the debug build has assert, trace and a source map", async () => {
  const tracing = KERNEL.replace("// here", 'trace("width", 1, tile.width);');
  await assert.rejects(build(tracing, RELEASE), /env/);
  const { kernels, sourceMap } = await build(tracing, DEBUG);
  assert.throws(() => kernels.widthOf(2, true), /Assertion failed at .*tile.ts:10:3 the last tile/);
  assert.ok(JSON.parse(sourceMap).sources.some((source) => source.endsWith("tile.ts")));
  const { error } = console;
  const lines = [];
  console.error = (line) => lines.push(line);
  try {
    kernels.widthOf(2, false);
  } finally {
    console.error = error;
  }
  assert.deepEqual(lines, ["width 70000"]);
});
