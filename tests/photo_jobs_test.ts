// --info, --name and --completions, and what a new user stumbles over.
import assert from "node:assert/strict";
import { probeImage } from "../mod.ts";
import { bytesOf, makeImage, toPng } from "./harness/images.ts";
import { linesOf, photo } from "./harness/photos.ts";
import { cli, run, startCli, testWith, until } from "./harness/programs.ts";
import { tempTree } from "./harness/trees.ts";
import { view } from "./harness/viewer.ts";

const TAKEN = "2024:07:14 18:30:02";
const hashless = (names: string[]) => names.map((name) => name.replace(/-[\da-f]{8}\./, "-#."));

Deno.test("--info gives probeImage's fields, as a table or as JSON, and writes nothing", async () => {
  const files = {
    "in/a.webp": await photo(50, "webp", TAKEN, "Evil\x1b[2J"),
    "in/a.webp.new.jpg": await photo(60, "jpeg"),
    "in/sub/b.png": await photo(70, "png"),
    "in/notes.txt": "text",
    "c.png": "broken",
  };
  using tree = tempTree(files);
  const table = await cli(["--info", "in"], { cwd: tree.root, permissions: ["-R"] });
  assert.deepEqual([table.code, ...table.stdout.split("\n")], [
    0,
    "Format  Size   Pages  Taken                Camera         Location  File",
    "webp    50x40  1      2024-07-14 18:30:02  Evil\\u001b[2J  no        in/a.webp",
    "jpeg    60x40  1      -                    -              no        in/a.webp.new.jpg",
    "",
  ]);
  assert.match(table.stderr, /1 subfolder; --recursive/);
  const json = await cli(["in", "c.png", "--info", "-r", "--json", "--dry-run"], {
    cwd: tree.root,
  });
  const expected = [];
  for (const source of Object.keys(files).slice(0, 3)) {
    expected.push({ type: "info", source, ...await probeImage(files[source]) });
  }
  assert.deepEqual([json.code, linesOf(json).slice(0, 3)], [1, expected]);
  assert.deepEqual(linesOf(json).slice(3).map(({ source, code }) => [source, code]), [[
    "c.png",
    "not_an_image",
  ]]);
  assert.deepEqual(tree.list(), Object.keys(files).sort());
});

Deno.test("--name takes the camera's time, or else the file's, and gives each photo of a second a file", async () => {
  using tree = tempTree({
    "in/100/a.webp": await photo(50, "webp", TAKEN),
    "in/101/a.webp": await photo(51, "webp", TAKEN),
    "in/101/b.jpg": await photo(52, "jpeg", TAKEN),
    "in/plain.png": await photo(53, "png"),
  });
  Deno.utimeSync(tree.path("in/plain.png"), 0, new Date("2020-12-31T23:30:00Z"));
  const args = ["in", "out", "-r", "--name", "{year}/{month}/{day}/{date}_{time}"];
  const convert = (...more) =>
    cli([...args, ...more], { cwd: tree.root, env: { TZ: "Asia/Tokyo" } });
  const planned = linesOf(await convert("--dry-run", "--json")).slice(0, -1).map(({ output }) =>
    output
  );
  assert.deepEqual(tree.list("out"), []);
  assert.match((await convert()).stdout, /^4 converted/);
  assert.deepEqual(tree.list("out").map((name) => `out/${name}`), planned.sort());
  const stem = "2024/07/14/2024-07-14_183002";
  assert.deepEqual(hashless(tree.list("out")), [
    "2021/01/01/2021-01-01_083000.jpg",
    `${stem}-#.jpg`,
    `${stem}-#.jpg`,
    `${stem}.jpg`,
  ]);
  const widths = await Promise.all(
    tree.list("out").map(async (name) => (await view(tree.read(`out/${name}`))).width),
  );
  assert.deepEqual(widths.sort(), [50, 51, 52, 53]);
  assert.match((await convert()).stdout, /^0 converted, 4 skipped/);
});

Deno.test("--name does not take a burst's next photo for the last, in a later run", async () => {
  using tree = tempTree({
    "a.webp": await photo(50, "webp", TAKEN),
    "b.webp": await photo(50, "webp", TAKEN, "Acme Two"),
  });
  for (const name of ["a.webp", "b.webp", "a.webp", "b.webp"]) {
    Deno.utimeSync(tree.path(name), 1e9, 1e9);
    assert.equal((await cli([name, "-o", "out", "--name", "{time}"], { cwd: tree.root })).code, 0);
  }
  assert.deepEqual(hashless(tree.list("out")), ["183002-#.jpg", "183002.jpg"]);
});

Deno.test("--name in place never writes over a source, nor converts its own outputs", async () => {
  const files = {
    "a.webp": await photo(50, "webp", TAKEN),
    "b.png": await photo(51, "png"),
    "b.jpg": await photo(90, "jpeg"),
  };
  const templates = {
    "{name}": ["a.jpg", "b.png.jpg"],
    "small {name}": ["small a.jpg", "small b.jpg", "small b.png.jpg"],
    "{year}/{name}": ["2001/b.jpg", "2001/b.png.jpg", "2024/a.jpg"],
  };
  for (const [template, outputs] of Object.entries(templates)) {
    using tree = tempTree(files);
    for (const name in files) Deno.utimeSync(tree.path(name), 1e9, 1e9 + name.length);
    for (const more of [[], [], ["--overwrite"]]) {
      await cli([".", "-r", "--name", template, ...more], { cwd: tree.root });
      assert.deepEqual(tree.list(), [...Object.keys(files), ...outputs].sort(), template);
    }
    assert.match(
      (await cli([".", "-r", "--name", template], { cwd: tree.root })).stdout,
      /^0 converted/,
    );
    assert.deepEqual(tree.read("b.jpg"), new Uint8Array(files["b.jpg"]));
  }
});

Deno.test("no template and no name leads out of the output folder", async () => {
  using tree = tempTree({
    "in/...png": await photo(50, "png"),
    "in/b.webp": await photo(51, "webp", "../../x"),
  });
  for (
    const template of [
      "../{name}",
      "a/../../{name}",
      "/tmp/{name}",
      "..\\{name}",
      "C:{name}",
      "{nam}",
      "{name",
      "a",
      "{name}/",
    ]
  ) {
    const { code, stderr } = await cli(["in", "out", "--name", template], { cwd: tree.root });
    assert.deepEqual([code, /^error: .*--name/.test(stderr)], [2, true], template);
  }
  await cli(["in", "out", "--name", "{name}/{name}/{year}"], { cwd: tree.root });
  const year = new Date().getFullYear();
  assert.deepEqual(tree.list().filter((name) => !name.startsWith("in/")), [
    `out/__/__/${year}.jpg`,
    `out/b/b/${year}.jpg`,
  ]);
});

Deno.test("Ctrl-C is answered, and only the images under way are finished", async () => {
  const png = toPng(makeImage("photo", 2000, 1500));
  using tree = tempTree(
    Object.fromEntries(Array.from({ length: 30 }, (_, i) => [`in/${i}.png`, png])),
  );
  for (const jobs of [2, 5]) {
    await using command = startCli(
      ["in", `out${jobs}`, "-j", jobs, "--effort", "best"],
      ["-RW"],
      tree.root,
    );
    const written = () => tree.list(`out${jobs}`).filter((name) => name.endsWith(".jpg")).length;
    await until(() => written() > 0);
    const exited = command.kill("SIGINT");
    await command.waitFor(/Stopping after the images under way/);
    const before = written();
    assert.equal((await exited).code, 130);
    assert.ok(written() <= before + jobs, `${before}, and then ${written()}`);
    assert.match(command.output, RegExp(`^${written()} converted, 0 skipped, 0 failed`, "m"));
  }
});

Deno.test("what a new user tries gets a helpful answer", async () => {
  using tree = tempTree({
    "x.png": await photo(50, "png"),
    "a.zip": bytesOf("PK\x03\x04", "and more"),
  });
  const tried = [
    [["help"], 0, /^Common flags:\n +-o, --output[^]*^Picture:/m],
    [["info", "x.png"], 2, /Did you mean --info/],
    [["x.png", "--remove-gps"], 2, /did you mean --strip-gps/],
    [["x.png", "--no-gps"], 2, /did you mean --strip-gps/],
    [["a.zip"], 1, /unpack it first/],
    [["x.png", "-o", "a.pdf"], 0, /only JPEG is written, so a.pdf is used as a folder/],
    [["x.png", "-o", "a.png"], 0, /only JPEG is written, so a.png is used as a folder/],
    [["x.png", "--info", "--delete-sources"], 2, /--info converts nothing/],
    [["http://127.0.0.1:1/", "--delete-sources"], 2, /is for files and folders/],
    [["x.png", "--watch"], 2, /--watch is for folders/],
  ];
  for (const [args, status, answer] of tried) {
    const { code, stdout, stderr } = await cli(args, { cwd: tree.root });
    assert.match(stdout + stderr, answer);
    assert.equal(code, status, args.join(" "));
  }
  assert.deepEqual(tree.list(), ["a.pdf/x.jpg", "a.png/x.jpg", "a.zip", "x.png"]);
  tree.write("help/y.png", tree.read("x.png"));
  assert.match((await cli(["help"], { cwd: tree.root })).stdout, /^1 converted/);
});

Deno.test("a list may have spaces, quotes, comments and Windows-1252, but a literal name wins", async () => {
  const png = await photo(50, "png");
  const names = ["a.png", "b c.png", "café €.png", "é.png", "#d.png", " e.png", "e.png", '"f.png"'];
  using tree = tempTree(Object.fromEntries(names.map((name) => [name, png])));
  const lines = [
    "\xef\xbb\xbf# a comment",
    "   ",
    " \ta.png ",
    '"b c.png"',
    "caf\xe9 \x80.png",
    "\xc3\xa9.png",
    "#d.png",
    " e.png",
    '"f.png"',
  ];
  const input = bytesOf(lines.join("\r\n"));
  const result = await cli(["--files-from", "-", "-o", "out", "--json"], { cwd: tree.root, input });
  assert.deepEqual(
    linesOf(result).flatMap(({ source }) => source ?? []).sort(),
    names.filter((name) => name !== "e.png").sort(),
  );
  assert.equal(result.code, 0);
});

/** Each prints what the shell offers for `$1`, a line each, with the script in the file `script`. */
const ASKING = {
  bash: [
    "-c",
    `source ./script; read -ra COMP_WORDS <<<"$1"; [[ $1 == *" " ]] && COMP_WORDS+=("")
    COMP_CWORD=$((\${#COMP_WORDS[@]} - 1)); function=$(complete -p image-to-jpeg | awk '{ print $(NF - 1) }')
    $function image-to-jpeg "\${COMP_WORDS[-1]}" "\${COMP_WORDS[-2]}"; printf '%s\\n' "\${COMPREPLY[@]}"`,
    "bash",
  ],
  fish: ["--no-config", "-c", "source ./script; complete -C $argv[1] | cut -f1"],
  // Only an interactive zsh completes. Its `compadd` is wrapped, to note the matches.
  zsh: [
    "-fc",
    `zmodload zsh/zpty; zpty shell zsh -fi; zpty -w shell source ./noting.zsh; zpty -r shell line '*READY*'
    zpty -wn shell "$1"$'\\t'; zpty -r shell line '*ENDED*'; sort -u offered`,
    "zsh",
  ],
};
const NOTING = `autoload -U compinit; compinit -uD; source ./script; : > offered
  compadd() {
    if [[ \${@[1,(i)(-|--)]} == *-(O|A|D)\\ * ]]; then builtin compadd "$@"; return; fi
    local -a matches; builtin compadd -O matches "$@"; print -l -- $matches >> offered; builtin compadd "$@"
  }
  ended() { print ENDED }; comppostfuncs=(ended); print READY`;

testWith(["bash", "zsh", "fish"], "the completions work in the real shells", async () => {
  const expected = {
    "in --str": ["--strip", "--strip-gps"],
    "--effort b": ["balanced", "best"],
    "in --completions ": ["bash", "fish", "powershell", "zsh"],
    "serve --por": ["--port"],
    "serv": ["serve"],
  };
  for (const [shell, args] of Object.entries(ASKING)) {
    const { stdout: script } = await cli(["--completions", shell]);
    using tree = tempTree({ script, "noting.zsh": NOTING });
    for (const [typed, offers] of Object.entries(expected)) {
      const { stdout, stderr } = await run(shell, [...args, `image-to-jpeg ${typed}`], {
        cwd: tree.root,
        env: { HOME: tree.root },
      });
      const offered = stdout.split("\n").map((line) => line.replace(/=$/, "")).filter(Boolean);
      assert.deepEqual([offered.sort(), stderr], [offers, ""], `${shell}: ${typed}`);
    }
  }
});
