// The rules of docs/architecture.md, checked on the source's text, so that type imports count too.
import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { ROOT } from "./harness/programs.ts";

const MAY_IMPORT = {
  _core: [],
  _host: ["_core"],
  jpeg: ["_core"],
  http: ["_core", "_host"],
  image_loader: ["_core", "_host", "jpeg"],
  convert: ["_core", "_host", "jpeg", "image_loader"],
  crawler: ["_core", "_host", "http", "image_loader"],
  cli: ["_core", "_host", "jpeg", "image_loader", "convert", "http", "crawler", "web", "deno.json"],
  web: ["_host", "convert"],
};

const FILES = Object.keys(MAY_IMPORT).flatMap((module) =>
  readdirSync(join(ROOT, module), { recursive: true }).map((name) => `${module}/${name}`)
).filter((path) => path.endsWith(".ts") && !path.endsWith("_test.ts") && !path.includes("bundles"));

function codeOf(path: string) {
  return Deno.readTextFileSync(join(ROOT, path)).replace(/^\s*(\/\*\*.*?\*\/|\/\/.*?$)/gms, "");
}

const IMPORTS = FILES.flatMap((from) => {
  const pattern =
    /^(?:import|export) (type )?[^;"]*?from "([^"]+)"|(typeof )?import\(\s*"([^"]+)"/gm;
  return [...codeOf(from).matchAll(pattern)].map(([, isType, plain, , dynamic]) => {
    const written = plain ?? dynamic;
    const to = written.startsWith(".") ? join(dirname(from), written) : written;
    // Kernels leave out the extension.
    return {
      from,
      written,
      to: FILES.includes(`${to}.ts`) ? `${to}.ts` : to,
      isEager: plain && !isType,
    };
  });
});

Deno.test("a module uses only those below it, through mod.ts or internal.ts", () => {
  assert.ok(IMPORTS.length > 400);
  for (const { from, to, written } of IMPORTS) {
    const [own, other] = [from, to].map((path) => path.split("/")[0]);
    const label = `${from} imports ${written}`;
    assert.match(written, /^(\.\.?\/|node:|npm:.+@\d+\.\d+\.\d+)/, label);
    if (to.startsWith("npm:")) assert.ok(own !== "jpeg" && from.endsWith("/deps.ts"), label);
    if (!written.startsWith(".") || other === own) continue;
    assert.ok(MAY_IMPORT[own].includes(other), label);
    if (own === "crawler" && other === "image_loader") assert.match(to, /probe_internal/, label);
    assert.match(to, /^_(core|host)\/|\/(mod|(probe_|extra_)?internal)\.ts$|^deno\.json$/, label);
  }
});

Deno.test("no import leads in a circle", () => {
  const cleared = new Set();
  const circles = [];
  const visit = (file: string, trail: string[]) => {
    if (trail.includes(file)) circles.push([...trail.slice(trail.indexOf(file)), file].join(" > "));
    if (trail.includes(file) || cleared.has(file)) return;
    for (const { from, to } of IMPORTS) if (from === file) visit(to, [...trail, file]);
    cleared.add(file);
  };
  for (const file of FILES) visit(file, []);
  assert.deepEqual(circles, []);
});

Deno.test("pictures are converted without touching the runtime, but through _host", () => {
  for (const file of FILES.filter((path) => /^(_core|jpeg|image_loader|convert)\//.test(path))) {
    assert.doesNotMatch(codeOf(file), /\bDeno\.|"node:|new Worker\(|\bnavigator\./, file);
  }
});

Deno.test("nothing outside _host needs Deno, or a built-in that Node 20 lacks", () => {
  const newer = RegExp(
    "(?<!typeof )\\bDeno\\.[a-z]|\\bnavigator\\.|URL\\.parse\\(|Promise\\.(try|withResolvers)|" +
      "fromAsync|Stream\\.from|\\.bytes\\(\\)|[\\w)]\\.(to|from)(Hex|Base64)\\(|\\w\\.groupBy|Signal\\.any|" +
      "DisposableStack",
  );
  for (const file of FILES.filter((path) => !/^(_host|web\/page)\/|shims|_generators/.test(path))) {
    assert.doesNotMatch(codeOf(file), newer, file);
  }
});

Deno.test("a folder job loads no heavy library, and no web or queue code, until it needs them", () => {
  for (const entry of ["cli/main.ts", "convert/_worker.ts"]) {
    const loaded = new Set([entry]);
    for (const module of loaded) {
      for (const { from, to, isEager } of IMPORTS) if (from === module && isEager) loaded.add(to);
    }
    assert.ok(loaded.size > 10);
    const heavy = /^(npm:|node:|http\/|crawler\/)|magick|queue|hevc/;
    assert.deepEqual([...loaded].filter((module) => heavy.test(module)), []);
  }
});

Deno.test("heif/ knows HEVC only as a codec, and no probe imports a kernel or a library", () => {
  const fromHeif = IMPORTS.filter(({ from, to }) =>
    from.includes("/heif/") && to.includes("/hevc/")
  );
  assert.deepEqual(fromHeif.map(({ to }) => to), ["image_loader/_codecs/hevc/codec.ts"]);
  const loaded = new Set(FILES.filter((path) => /probe(_image)?\.ts$/.test(path)));
  assert.ok(loaded.size > 20);
  for (const module of loaded) {
    for (const { from, to, isEager } of IMPORTS) if (from === module && isEager) loaded.add(to);
  }
  const heavy = /^image_loader\/.*(_wasm|magick|open\.ts)/;
  assert.deepEqual([...loaded].filter((module) => heavy.test(module)), []);
});
