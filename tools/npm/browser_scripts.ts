// The scripts that are built for browsers in advance: the pool's worker, the probe, and the library as
// one file.
import { bundleAv1 } from "../bundle.ts";
import type { Files } from "./command.ts";
import { asText, scriptForms } from "./libraries.ts";
import { bundleBuilt } from "./rebundle.ts";

const ASSETS = /"\.\/(bundled_libraries|page_worker)\.js"/g;
const AV1_ON_DEMAND = `import { host } from "../../../_host/mod.js";
import * as errors from "../../error.js";
export const av1 = (await host.loadLibrary("av1")).exports.default(errors);`;
const STANDALONE = `export * from "./convert/mod.js";
export * from "./image_loader/mod.js";
export * from "./jpeg/mod.js";
import { WORKER_NAME } from "./_host/worker_name.js";
if (globalThis.name === WORKER_NAME && !globalThis.document) import("./convert/_worker.js");`;
/** Each lazily loaded module is then taken alone, and not with its group. */
const ALONE = { format: "esm", platform: "neutral" } as const;

/** Marks an import that is not to be bundled. */
const OUTSIDE = "outside:";
const IN_PROBE = /^((heif|jpeg)_probe|_metadata_capture)$/;

function withAssets(assets: string): (path: string, source: string) => string {
  return (path, source) => path === "_host/browser.js" ? source.replace(ASSETS, assets) : source;
}

function buildWorker(): Promise<string> {
  const change = (path: string, source: string): string =>
    path === "image_loader/_codecs/av1/codec.js"
      ? AV1_ON_DEMAND
      : withAssets('"./in_page_worker.js"')(path, source);
  return bundleBuilt('import "./convert/_worker.js"; postMessage("running");', change, ALONE);
}

/** The errors are the package's own, so that `instanceof` holds. So is all that is loaded later. */
function keptOutside(path: string, source: string): string {
  if (/^(jpeg|image_loader)\/error\.js$/.test(path)) {
    const [names] = /(?<=^export )\{[^}]*\}/m.exec(source)!;
    return `export ${names} from "${OUTSIDE}../${path}";`;
  }
  // Pictures are opened by the package's own table.
  if (path === "image_loader/formats.js") {
    return source.replaceAll(/ *(open|magickCoders): .*\n/g, "");
  }
  // A deadline without an end asks nothing of the host.
  if (path === "_host/mod.js") return "export const host = undefined;";
  return source.replace(
    /import\("(#\w+\/(\w+))"\)/g,
    (call, specifier, member) => IN_PROBE.test(member) ? call : `import("${OUTSIDE}${specifier}")`,
  );
}

/** `probeImage`, with what photos need. As shared chunks, that would be half as large again. */
async function buildProbe(): Promise<string> {
  const entry = 'export { probeImage } from "./image_loader/probe_image.js";';
  const script = await bundleBuilt(entry, keptOutside, { ...ALONE, external: [`${OUTSIDE}*`] });
  return script.replaceAll(OUTSIDE, "");
}

/** The scripts, from the built modules. */
export async function buildBrowserScripts(): Promise<Files> {
  const worker = await buildWorker();
  const standalone = withAssets('"./standalone_assets.js"');
  return new Map([
    ["_libraries/worker.js", worker],
    ["_libraries/worker.text.js", asText(worker)],
    ...await scriptForms("av1", await bundleAv1()),
    ["image_loader/probe_image.browser.js", await buildProbe()],
    ["browser.js", await bundleBuilt(STANDALONE, standalone, ALONE)],
    ["browser.d.ts", STANDALONE.split("\n").slice(0, 3).join("\n")],
  ]);
}
