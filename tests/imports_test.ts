import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import { pipe, ROOT } from "./harness/programs.ts";

const MAY_IMPORT = {
  _core: [],
  jpeg: [],
  image_loader: ["jpeg"],
  convert: ["image_loader", "jpeg"],
  http: [],
  crawler: ["http"],
  cli: ["jpeg", "image_loader", "convert", "http", "crawler", "deno.json"],
};

/** Each import of our shipped code, with paths relative to the repository. */
async function imports(entry: string) {
  const { modules } = JSON.parse(
    new TextDecoder().decode(
      await pipe(Deno.execPath(), ["info", "--json", entry], undefined, ROOT),
    ),
  );
  const base = `${pathToFileURL(ROOT)}/`;
  const short = (url: string) => url.replace(base, "");
  return modules.filter(({ specifier }) => specifier.startsWith(base)).flatMap((
    { specifier, dependencies = [] },
  ) =>
    dependencies.filter(({ code }) => code).map(({ code, isDynamic, specifier: written }) => ({
      from: short(specifier),
      to: short(code.specifier),
      isDynamic,
      written,
    }))
  );
}

Deno.test("modules import only what their layer allows", async () => {
  const entries = [
    "mod.ts",
    "cli/main.ts",
    "cli/_convert_url.ts",
    "cli/serve/command.ts",
    "cli/worker_command.ts",
    "convert/_worker.ts",
  ];
  const all = (await Promise.all(entries.map(imports))).flat();
  assert.ok(all.length > 200);
  for (const { from, to, written } of all.filter(({ from }) => from !== "mod.ts")) {
    const [own, other] = [from, to].map((path) => path.split("/")[0]);
    const label = `${from} imports ${written}`;
    assert.match(written, /^(\.\.?\/|node:|npm:.+@\d+\.\d+\.\d+)/, label);
    if (/^(npm|node):/.test(to)) {
      assert.ok(own !== "jpeg" && (to.startsWith("node:") || from.endsWith("/deps.ts")), label);
    } else if (other !== own && other !== "_core") {
      assert.ok(MAY_IMPORT[own].includes(other), label);
      assert.match(to, own === "cli" ? /\/(mod|internal)\.ts$|^deno\.json$/ : /^\w+\/[a-z]/, label);
    }
  }
});

Deno.test("a folder job loads no heavy library, and no web or queue code, until it needs them", async () => {
  for (const entry of ["cli/main.ts", "convert/_worker.ts"]) {
    const eager = (await imports(entry)).filter(({ isDynamic }) => !isDynamic);
    const loaded = new Set([entry]);
    for (const module of loaded) {
      for (const { from, to } of eager) if (from === module) loaded.add(to);
    }
    assert.ok(loaded.size > 10);
    assert.deepEqual(
      [...loaded].filter((module) => /^(npm:|http\/|crawler\/)|magick|queue/.test(module)),
      [],
    );
  }
});
