// Gives a saved page and its files URLs, so that it can be crawled like any other.
import { Buffer } from "node:buffer";
import { basename, dirname, join, sep } from "node:path";
import { pathToFileURL } from "node:url";
import { parseUrl } from "../../_core/web_shims.ts";
import { files, isNotFound } from "../../_host/mod.ts";
import type { Download, Store } from "../_fetch/fetcher.ts";
import { percentDecode } from "./links.ts";
import { fromBinaryText, isMhtml, type Part, readMhtml } from "./mhtml.ts";
import { CrawlError } from "../error.ts";

/** A saved page. */
export interface SavedPage extends Store {
  /** The bytes of the file that was named. */
  readonly bytes: Uint8Array;
  /** What the user knows one of its URLs as. */
  labelOf(url: string): string | undefined;
}

/** No host has this name (RFC 2606). */
const NOWHERE = "http://saved.invalid";

function readFile(path: string, maxBytes: number): Uint8Array {
  let reason = "it is larger than the limit of --max-download";
  try {
    const { isFile, size } = files.stat(path);
    if (!isFile) reason = "it is not a file";
    else if (size <= maxBytes) return files.read(path);
  } catch (error) {
    reason = isNotFound(error) ? "there is no such file" : (error as Error).message;
  }
  throw new CrawlError("file", `Cannot read the saved file: ${reason}`);
}

function realPathOf(path: string): string | undefined {
  try {
    return files.realPath(path);
  } catch {
    return undefined;
  }
}

/** An `.html` file, and what lies in its folder or below. */
function openHtml(path: string, bytes: Uint8Array, maxBytes: number, baseUrl?: string): SavedPage {
  const folder = files.realPath(dirname(path));
  const inside = folder.endsWith(sep) ? folder : folder + sep;
  const url = baseUrl ?? NOWHERE + pathToFileURL(join(folder, basename(path))).pathname;
  const folderUrl = new URL(".", url).href;
  const namesOf = (link: string): string[] | undefined => {
    if (!link.startsWith(folderUrl)) return undefined;
    const names = link.slice(folderUrl.length).split("?")[0].split("/").map(percentDecode);
    return names.some((name) => /[/\\\0]|^\.\.$/.test(name)) ? undefined : names;
  };
  const has = (link: string): boolean => {
    const names = namesOf(link);
    if (!names || names.at(-1) === "") return link === url;
    // A link in the folder may lead out of it. A file that is missing fails by name.
    const real = realPathOf(join(folder, ...names));
    return link === url || (real ? real.startsWith(inside) : !baseUrl);
  };
  return {
    url,
    bytes,
    isOnline: baseUrl !== undefined,
    has,
    read(link): Download {
      if (link === url) return { url, data: bytes, contentType: "text/html" };
      const data = readFile(join(folder, ...namesOf(link)!), maxBytes);
      return { url: link, data, contentType: /\.x?html?$/i.test(link) ? "text/html" : null };
    },
    labelOf(link): string | undefined {
      if (link === url) return path;
      return has(link) ? join(dirname(path), ...namesOf(link)!) : undefined;
    },
  };
}

/** Makes the links that only an archive has look like the web's. */
function asWebLinks(text: string): string {
  return text.replace(/(?<=^|["'(=\s])(cid:|file:\/*)/gi, (scheme) => `${NOWHERE}/${scheme[0]}/`);
}

function keyOf(link: string, base?: string): string | undefined {
  const url = parseUrl(asWebLinks(link), base);
  return url?.protocol.startsWith("http") ? url.href.split("#")[0] : undefined;
}

/** An `.mhtml` file. It knows the URLs of its parts. */
function openArchive(path: string, bytes: Uint8Array, baseUrl?: string): SavedPage {
  const parts = readMhtml(bytes);
  const page = parts.find(({ contentType }) => /html/i.test(contentType));
  if (!page) throw new CrawlError("file", "Cannot read the saved file: it holds no web page");
  const saved = keyOf(page.location ?? "");
  const url = saved && !(baseUrl && saved.startsWith(NOWHERE)) ? saved : baseUrl ?? `${NOWHERE}/`;
  const byUrl = new Map<string | undefined, Part>([[url, page]]);
  for (const part of parts) {
    const links = [part.location, part.id && `cid:${part.id}`];
    for (const key of links.flatMap((link) => link && keyOf(link, url) || [])) {
      if (!byUrl.has(key)) byUrl.set(key, part);
    }
  }
  return {
    url,
    bytes,
    isOnline: baseUrl !== undefined,
    has: (link) => byUrl.has(link),
    read(link): Download {
      const part = byUrl.get(link)!;
      const { contentType, location = "" } = part;
      const text = /html|css/i.test(contentType) ? asWebLinks(part.read()) : part.read();
      // A `style` element is saved as a part with a `cid:`, and its links are still the page's.
      const isInline = part === page || /^(cid:|$)/i.test(location) && /css/i.test(contentType);
      const own = isInline ? url : keyOf(location, url) ?? link;
      return { url: own, data: fromBinaryText(text), contentType };
    },
    labelOf(link): string | undefined {
      if (link === url) return path;
      return link.startsWith(NOWHERE) ? `${path}#${link.split("/").at(-1)}` : undefined;
    },
  };
}

/** Whether a page unpacks itself: it then has a ZIP file's first header, and its directory's end. */
function holdsZip(bytes: Uint8Array): boolean {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  return buffer.includes("PK\x03\x04", 0, "latin1") && buffer.includes("PK\x05\x06", 0, "latin1");
}

/** Opens a saved page. With `baseUrl`, where it was saved from, what it lacks is on the web. */
export function openSavedPage(path: string, maxBytes: number, baseUrl?: string): SavedPage {
  const bytes = readFile(path, maxBytes);
  if (isMhtml(bytes)) return openArchive(path, bytes, baseUrl);
  if (holdsZip(bytes)) {
    const advice = "unpack it first, with unzip or 7-Zip, and name the index.html that comes out";
    throw new CrawlError(
      "file",
      `Cannot read the saved file: it is a self-extracting ZIP file; ${advice}`,
    );
  }
  return openHtml(path, bytes, maxBytes, baseUrl);
}
