// The web page, as static files. They are imported, not read, so that they come along when we are run by URL.
import { program } from "../_host/program.ts";
import { LIBRARIES, type LibraryName } from "../_host/mod.ts";
import { SCRIPTS } from "./bundles.generated.ts";
import icon from "./page/icon.svg" with { type: "text" };
import html from "./page/index.html" with { type: "text" };
import style from "./page/style.css" with { type: "text" };

export { zip } from "./page/zip.ts";

/** A file of the site. */
export interface SiteFile {
  /** Its media type. */
  type: string;
  read(): Promise<Uint8Array<ArrayBuffer>>;
}

const TYPES: Record<string, string> = {
  html: "text/html; charset=utf-8",
  css: "text/css; charset=utf-8",
  js: "text/javascript; charset=utf-8",
  svg: "image/svg+xml; charset=utf-8",
  wasm: "application/wasm",
};

const TEXTS = { "index.html": html, "style.css": style, "icon.svg": icon, ...SCRIPTS };

function entry(name: string, read: SiteFile["read"]): [string, SiteFile] {
  return [name, { type: TYPES[name.split(".").at(-1)!], read }];
}

/** The site's files, by their paths. */
export const SITE_FILES: Map<string, SiteFile> = new Map([
  ...Object.entries(TEXTS).map(([name, text]) =>
    entry(name, () => Promise.resolve(new TextEncoder().encode(text)))
  ),
  ...(Object.keys(LIBRARIES) as LibraryName[]).flatMap((name) => [
    entry(`libraries/${name}.js`, () => program.readLibraryFile(name, "script")),
    entry(`libraries/${name}.wasm`, () => program.readLibraryFile(name, "wasm")),
  ]),
]);
