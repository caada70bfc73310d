// Each project in `examples/` is built and run against the packed tarball, with no setting of ours.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { convert } from "../mod.ts";
import { launchChromium } from "./harness/browser.ts";
import { packTarball, serveFolder } from "./harness/package.ts";
import { pipe, ROOT, run, start, testWith, until } from "./harness/programs.ts";
import {
  assertPageConverts,
  assertServerConverts,
  makeCases,
  pickInPage,
  SVG,
} from "./harness/samples.ts";
import { site } from "./harness/sites.ts";
import { tempTree } from "./harness/trees.ts";

/** Wrangler needs a newer Node than ours does, and `require` is tried on the oldest. */
const NODES = ["node@24.9.0", "oldest@npm:node@20.0.0"];
const QUIET = {
  NEXT_TELEMETRY_DISABLED: "1",
  WRANGLER_SEND_METRICS: "false",
  WRANGLER_HIDE_BANNER: "true",
};

/** Code that takes each case in `cases.json` through `convertOne`, and prints the JPEGs. */
const EACH_CASE = `
  const jpegs = [];
  for (const { file, strip } of JSON.parse(require("node:fs").readFileSync("cases.json", "utf8"))) {
    for (const isHere of [true, false]) jpegs.push(await convertOne(file, strip, isHere));
  }`;

async function freePort() {
  await using server = site({});
  return server.port;
}

function answers(url: string, describe: () => string) {
  return until(() => fetch(url).then((response) => response.bytes(), () => false), describe);
}

testWith(["npm", "git", "heif-enc", "chromium"], "the example projects", async (t) => {
  const cases = await makeCases();
  const drawing = {
    name: "d.svg",
    file: Buffer.from(SVG),
    strip: false,
    jpeg: (await convert(SVG)).data,
  };
  const all = [...cases, drawing];
  const inBase64 = all.map(({ file, strip }) => ({
    file: Buffer.from(file).toString("base64"),
    strip,
  }));
  const twice = all.flatMap(({ jpeg }) => [jpeg.toBase64(), jpeg.toBase64()]);
  using tarball = await packTarball();
  using tree = tempTree({ "nodes/package.json": "{}" });
  cpSync(join(ROOT, "examples"), tree.root, { recursive: true });
  await pipe("npm", ["install", ...NODES], undefined, tree.path("nodes"));
  const [newNode, oldestNode] = ["node", "oldest"].map((name) =>
    tree.path(`nodes/node_modules/${name}/bin`)
  );
  const env = { ...QUIET, XDG_CONFIG_HOME: tree.path("config") };
  const withNewNode = { ...env, PATH: `${newNode}:${Deno.env.get("PATH")}` };
  await using browser = await launchChromium();

  async function npm(name: string, args: string[], given = env) {
    const { code, stdout, stderr } = await run("npm", args, { cwd: tree.path(name), env: given });
    assert.equal(code, 0, stdout + stderr);
    return stdout + stderr;
  }
  async function install(name: string) {
    // A project outside the checkout has no `../..` to link to.
    await npm(name, ["pkg", "delete", "dependencies.image-to-jpeg"]);
    await npm(name, ["install", tarball.file]);
    tree.write(`${name}/cases.json`, JSON.stringify(inBase64));
  }

  await t.step("Next.js, by Turbopack and by webpack", async () => {
    await install("next");
    // The example converts on threads. This is the same on the calling one.
    const decoded = (path: string) => new TextDecoder().decode(tree.read(`next/app/${path}`));
    const here = `import { convert } from "image-to-jpeg";
      const toJpeg = async (file, { strip }) => new File([(await convert(file, { strip })).data], (file.name ?? "").replace(/\\w+$/, "jpg"));\n`;
    tree.write(
      "next/app/api/here/route.js",
      here + decoded("api/convert/route.js").replace(", toJpeg", ""),
    );
    tree.write(
      "next/app/here/page.jsx",
      decoded("page.jsx").replace(/^import \{ toJpeg.*/m, () => here),
    );
    for (const bundler of [[], ["--webpack"]]) {
      assert.doesNotMatch(
        await npm("next", ["run", "build", "--", ...bundler]),
        /warn|image-to-jpeg\/dist/i,
      );
      const port = await freePort();
      const url = `http://127.0.0.1:${port}`;
      const args = ["node_modules/next/dist/bin/next", "start", "-H", "127.0.0.1", "-p", port];
      await using server = start("node", args, { cwd: tree.path("next"), env });
      await answers(url, () => server.output);
      for (const route of ["convert", "here"]) {
        await assertServerConverts(`${url}/api/${route}`, all);
      }
      await assertPageConverts(browser, url, all);
      await using page = await browser.newPage();
      await page.goto(`${url}/here`, { waitUntil: "networkidle" });
      for (const one of all) assert.deepEqual(await pickInPage(page, one), one.jpeg, one.name);
    }
  });

  await t.step("one file from esbuild, as CommonJS and as an ES module", async () => {
    await install("lambda");
    assert.doesNotMatch(await npm("lambda", ["run", "build"]), /warning/i);
    Deno.removeSync(tree.path("lambda/node_modules"), { recursive: true });
    for (const extension of ["cjs", "mjs"]) {
      const script = `import("./out/handler.${extension}").then(async ({ handler }) => {
        const convertOne = async (body, strip, isTrusted) =>
          (await handler({ body, isTrusted, queryStringParameters: strip ? { strip } : {} })).body;
        ${EACH_CASE}
        console.log(JSON.stringify(jpegs));
      })`;
      const { stdout, stderr } = await run("node", ["-e", script], { cwd: tree.path("lambda") });
      assert.equal(stderr, "");
      assert.deepEqual(JSON.parse(stdout), twice);
    }
  });

  await t.step("Jest, and require on the oldest Node", async () => {
    await install("jest");
    const converting = `const { convert, toJpeg } = require("image-to-jpeg");
      async function convertOne(text, strip, isHere) {
        const file = Buffer.from(text, "base64");
        const jpeg = isHere ? (await convert(file, { strip })).data : await (await toJpeg(file, { strip })).arrayBuffer();
        return Buffer.from(jpeg).toString("base64");
      }`;
    const check = `require("node:assert").equal(jpegs.join(), ${JSON.stringify(twice.join())})`;
    tree.write(
      "jest/cases.test.js",
      `${converting}\ntest("cases", async () => { ${EACH_CASE}; ${check} }, 60000);`,
    );
    const output = await npm("jest", ["test"]);
    assert.match(output, /Tests: +3 passed/);
    assert.doesNotMatch(output, /did not exit|failed to exit/);
    tree.write(
      "jest/plain.js",
      `${converting}\n(async () => { ${EACH_CASE}; ${check}; console.log("done") })();`,
    );
    const { stdout, stderr } = await run(`${oldestNode}/node`, ["plain.js"], {
      cwd: tree.path("jest"),
    });
    assert.equal(stdout, "done\n", stderr);
  });

  await t.step("a script tag", async () => {
    await install("script_tag");
    await using server = serveFolder(tree.path("script_tag"));
    await assertPageConverts(browser, server.url, cases);
    const scripts = server.requests.map(({ path }) => path).filter((path) => path.endsWith(".js"));
    assert.deepEqual([...new Set(scripts)], ["/node_modules/image-to-jpeg/dist/browser.js"]);
    await assertPageConverts(browser, server.url, [drawing]);

    Deno.removeSync(tree.path("script_tag/node_modules/image-to-jpeg/dist/_libraries"), {
      recursive: true,
    });
    await using page = await browser.newPage();
    await page.goto(server.url);
    assert.match(await pickInPage(page, drawing), /serve the package's dist\/_libraries\/ beside/);
  });

  await t.step("a strict Content Security Policy", async () => {
    await install("strict_csp");
    await npm("strict_csp", ["run", "build"], withNewNode);
    const policy = { "content-security-policy": "default-src 'self' 'wasm-unsafe-eval'" };
    await using server = serveFolder(tree.path("strict_csp/dist"), {}, policy);
    await assertPageConverts(browser, server.url, all);

    const port = await freePort();
    const args = ["node_modules/vite/bin/vite.js", "--host", "127.0.0.1", "--port", port];
    await using dev = start(`${newNode}/node`, args, { cwd: tree.path("strict_csp") });
    await answers(`http://127.0.0.1:${port}`, () => dev.output);
    await assertPageConverts(browser, `http://127.0.0.1:${port}`, all);
  });

  await t.step("Cloudflare's workerd", async () => {
    await install("workerd");
    assert.doesNotMatch(await npm("workerd", ["run", "build"], withNewNode), /warning/i);
    // `wrangler dev` would ask Cloudflare about this machine.
    const modules = tree.list("workerd/out").filter((name) => name.endsWith(".wasm"))
      .map((name) => `, (name = "./${name}", wasm = embed "out/${name}")`);
    const port = await freePort();
    tree.write(
      "workerd/config.capnp",
      `using Workerd = import "/workerd/workerd.capnp";
      const config :Workerd.Config = (
        services = [(name = "main", worker = (
          compatibilityDate = "2026-12-01",
          modules = [(name = "worker.js", esModule = embed "out/worker.js") ${modules.join("")}]))],
        sockets = [(name = "http", address = "127.0.0.1:${port}", http = (), service = "main")]);`,
    );
    const workerd = tree.path("workerd/node_modules/@cloudflare/workerd-linux-64/bin/workerd");
    await using server = start(workerd, ["serve", "config.capnp"], { cwd: tree.path("workerd") });
    const url = `http://127.0.0.1:${port}/`;
    await answers(url, () => server.output);
    await assertServerConverts(url, cases);
    const refused = await fetch(url, { method: "POST", body: SVG });
    assert.match(
      await refused.text(),
      /resvg.*workerd cannot compile it: convert this format in Node/,
    );
  });
});
