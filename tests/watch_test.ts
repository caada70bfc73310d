import assert from "node:assert/strict";
import { linesOf, photo } from "./harness/photos.ts";
import { sleep, startCli, until } from "./harness/programs.ts";
import { tempTree } from "./harness/trees.ts";
import { view } from "./harness/viewer.ts";

async function watching(tree, ...args: string[]) {
  const command = startCli([...args, "--watch"], ["-RW"], tree.root);
  await command.waitFor(/Watching/);
  return command;
}

const appears = (tree, name: string) =>
  until(() => tree.list().includes(name), () => `${name} in ${tree.list()}`);

Deno.test("--watch converts what is there, and what arrives once it is whole", async () => {
  const png = await photo(50, "png");
  using tree = tempTree({
    "in/old.png": png,
    "in/stale.png.part": png,
    "elsewhere/deep/m.png": png,
  });
  await using command = await watching(tree, "in", "in/out", "-r", "--json", "--exclude", "no");
  await appears(tree, "in/out/old.jpg");
  tree.write("in/d.png.crdownload", png);
  tree.write("in/d.png", "");
  tree.write("in/no/x.png", png);
  Deno.renameSync(tree.path("elsewhere"), tree.path("in/moved"));
  // Its writer pauses for longer than a file must be quiet.
  tree.write("in/slow.png", png.subarray(0, 100));
  await appears(tree, "in/out/moved/deep/m.jpg");
  tree.write("in/slow.png", png);
  Deno.renameSync(tree.path("in/d.png.crdownload"), tree.path("in/d.png"));
  tree.write("in/moved/deep/n.png", png);
  tree.write("in/old.webp", await photo(60));
  const outputs = [
    "d.jpg",
    "moved/deep/m.jpg",
    "moved/deep/n.jpg",
    "old.jpg",
    "old.webp.jpg",
    "slow.jpg",
  ];
  for (const name of outputs) await appears(tree, `in/out/${name}`);
  assert.equal((await command.kill("SIGINT")).code, 130);
  assert.deepEqual(tree.list("in/out"), outputs);
  const lines = linesOf({
    stdout: command.output.split("\n").filter((line) => line[0] === "{").join("\n"),
  });
  assert.deepEqual([lines.length, lines.at(-1).converted, lines.at(-1).failed], [7, 6, 0]);
});

Deno.test("--watch in place does not feed on its outputs, and names a file that stays broken", async () => {
  for (
    const [flags, output] of [[[], "a.png.new.jpg"], [
      ["--name", "x {name}", "--delete-sources"],
      "x a.jpg",
    ]]
  ) {
    using tree = tempTree();
    await using command = await watching(tree, ".", ...flags);
    tree.write("a.png", await photo(50, "png"));
    tree.write("b.png", "broken");
    await command.waitFor(/error: .*b.png/);
    await command.kill("SIGINT");
    assert.deepEqual(tree.list(), [...flags.length > 0 ? [] : ["a.png"], "b.png", output].sort());
    assert.match(command.output, /^1 converted, 0 skipped, 1 failed/m);
  }
});

Deno.test("--watch misses nothing of a flood", async () => {
  using tree = tempTree({ "in/notes.txt": "" });
  const png = await photo(50, "png");
  await using _command = await watching(tree, "in", "out");
  for (let i = 0; i < 1500; i++) {
    Deno.writeFileSync(tree.path(`in/${i}.png`), png);
    if (i % 500 === 0) await sleep(900);
  }
  await until(() => tree.list("out").filter((name) => name.endsWith(".jpg")).length === 1500);
  assert.equal((await view(tree.read("out/1499.jpg"))).width, 50);
});
