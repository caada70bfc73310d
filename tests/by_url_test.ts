import assert from "node:assert/strict";
import { ROOT, run } from "./harness/programs.ts";
import { serveRepository } from "./harness/repository.ts";
import { tempTree } from "./harness/trees.ts";
import { sharp } from "./harness/viewer.ts";

Deno.test("the modules and the command work by URL, with the least permissions", async () => {
  await using repository = serveRepository();
  using tree = tempTree({
    "in/a.webp": await sharp(`${ROOT}/examples/sample/waves.webp`).webp({ lossless: true })
      .toBuffer(),
    "in/b.png": Deno.readFileSync(`${ROOT}/examples/sample/logo.png`),
    "encode.ts": `import { encodeJpeg } from "${repository.url}/jpeg/mod.ts";
      console.log(encodeJpeg({ width: 1, height: 1, channels: 1, data: new Uint8Array(1) })[1]);`,
    "convert.ts": `import { convert } from "${repository.url}/mod.ts";
      console.log((await convert(Deno.readFileSync("in/a.webp"))).width);`,
  });
  for (
    const [args, expected] of [
      [["--allow-import", "encode.ts"], /^216\n/],
      [["--allow-import", "-R", "convert.ts"], /^480\n/],
      [["-RW", `${repository.url}/cli/main.ts`, "in", "out"], /^2 converted/],
    ]
  ) {
    const { stdout, stderr } = await run(Deno.execPath(), [
      "run",
      `--reload=${repository.url}`,
      ...args,
    ], { cwd: tree.root });
    assert.match(stdout, expected, stderr);
  }
});
