// Each way of installing, from outside the checkout.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { quadrants, toPng } from "./harness/images.ts";
import { pipe, ROOT, run, start, testWith } from "./harness/programs.ts";
import { serveRepository } from "./harness/repository.ts";
import { tempTree } from "./harness/trees.ts";
import { assertQuadrants } from "./harness/viewer.ts";

const { version } = JSON.parse(Deno.readTextFileSync(`${ROOT}/package.json`));

async function assertConverts([program, ...first]: string[]) {
  using tree = tempTree({ "in/a.png": toPng(quadrants()) });
  await pipe("heif-enc", "-q 95 in/a.png -o in/b.heic", undefined, tree.root);
  const { stdout, stderr } = await run(program, [...first, "in", "out"], { cwd: tree.root });
  assert.match(stdout, /^2 converted/, stderr);
  assert.deepEqual(tree.list(), ["in/a.png", "in/b.heic", "out/a.jpg", "out/b.jpg"]);
  for (const name of ["out/a.jpg", "out/b.jpg"]) await assertQuadrants(tree.read(name));
  assert.equal(
    (await run(program, [...first, "--version"], { cwd: tree.root })).stdout,
    `image-to-jpeg ${version}\n`,
  );
}

testWith(["heif-enc"], "deno run and deno install -g work from a URL", async () => {
  await using repository = serveRepository();
  using home = tempTree();
  const main = `${repository.url}/cli/main.ts`;
  await assertConverts([Deno.execPath(), "run", `--reload=${repository.url}`, "-RW", main]);
  await pipe(
    Deno.execPath(),
    ["install", "-g", "-RWNE", "-n", "image-to-jpeg", "--root", home.root, main],
    undefined,
    home.root,
  );
  // The installed script looks for `deno` on the PATH.
  Deno.symlinkSync(Deno.execPath(), home.path("bin/deno"));
  await assertConverts([
    "env",
    `PATH=${home.path("bin")}:${Deno.env.get("PATH")}`,
    "image-to-jpeg",
  ]);
});

testWith(
  ["heif-enc", "npm", "git"],
  "npm installs the tarball and a git URL, and nothing else",
  async () => {
    using source = tempTree();
    await pipe("npm", ["pack", "--pack-destination", source.root], undefined, ROOT);
    // A repository of the files as they are now, committed or not.
    const git = (...args: string[]) =>
      pipe("git", [
        "--git-dir",
        source.path("repository.git"),
        "--work-tree",
        ROOT,
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@example.com",
        ...args,
      ]);
    await pipe("git", ["init", "--bare", source.path("repository.git")]);
    await git("add", "--all");
    await git("commit", "-m", "All files");

    for (
      const [spec, ...flags] of [
        [source.path(`image-to-jpeg-${version}.tgz`), "--ignore-scripts"],
        [`git+file://${source.path("repository.git")}`],
      ]
    ) {
      using project = tempTree({ "package.json": "{}" });
      await pipe("npm", ["install", spec, ...flags], undefined, project.root);
      const installed = [...Deno.readDirSync(project.path("node_modules"))].map(({ name }) => name)
        .filter((name) => name[0] !== ".");
      assert.deepEqual(installed.sort(), ["image-to-jpeg"]);
      const command = project.path("node_modules/.bin/image-to-jpeg");
      await assertConverts([command]);
      await using service = start(command, ["serve", "--port", 0], { cwd: project.root });
      assert.match(
        await (await fetch((await service.waitFor(/http:\S+/))[0])).text(),
        /<title>Image to JPEG/,
      );
      assert.equal((await service.kill("SIGTERM")).code, 0);
    }
    assert.ok(!existsSync(`${ROOT}/node_modules`));
  },
);

testWith(
  ["heif-enc", "npm"],
  "npm install -g . in a clone gives a command that starts",
  async () => {
    using home = tempTree();
    await pipe("npm", ["install", "-g", "--prefix", home.root, "."], undefined, ROOT);
    const cache = `XDG_CACHE_HOME=${home.path("cache")}`;
    await assertConverts(["env", cache, home.path("bin/image-to-jpeg")]);
  },
);

testWith(
  ["heif-enc", "npm"],
  "the oldest Deno for each command works, and an older one is told so",
  async () => {
    using home = tempTree();
    const commandOn = async (version: string) => {
      await pipe("npm", ["install", "--prefix", home.path(version), `deno@${version}`]);
      await pipe(home.path(`${version}/node_modules/.bin/deno`), "--version");
      const deno = home.path(`${version}/node_modules/deno/deno`);
      return [
        "env",
        `DENO_DIR=${home.path("cache")}`,
        "DENO_TLS_CA_STORE=mozilla,system",
        deno,
        "run",
        "-qRWN",
        "--no-config",
        `${ROOT}/cli/main.ts`,
      ];
    };
    const [tooOld, oldest, oldestToServe] = await Promise.all(
      ["2.4.4", "2.5.0", "2.8.0"].map(commandOn),
    );
    await assertConverts(oldest);
    for (
      const [[program, ...args], needed] of [[tooOld, "2.5.0"], [[...oldest, "serve"], "2.8.0"]]
    ) {
      const { code, stderr } = await run(program, args);
      assert.ok(code === 2 && stderr.includes(`needs Deno ${needed} or later`), stderr);
    }
    await using service = start("env", [...oldestToServe.slice(1), "serve", "--port", 0]);
    const [url] = await service.waitFor(/http:\S+/);
    const response = await fetch(`${url}convert`, { method: "POST", body: toPng(quadrants()) });
    await assertQuadrants(await response.bytes());
  },
);
