// A crawl's cookies: those of a cookies.txt, those of a Cookie header, and what servers set.
import { importCookies } from "../../http/internal.ts";
import type { CookieStore } from "../../http/mod.ts";
import { CrawlError } from "../error.ts";

/** A cookie as its server would set it. */
interface Setting {
  header: string;
  url: string;
}

/** Domain, whether for subdomains, path, whether secure, expiry, name and value. */
const COOKIE_LINE =
  /^\.?(\S+?)(?::\d+)?\s+(true|false)\s+(\S+)\s+(true|false)\s+(-?[\d.]*)[\t ]+(\S*)[\t ]?(.*)$/i;
/** The same with tabs alone between the fields, whose path and name may then have spaces. */
const TABBED_LINE =
  /^\.?(\S+?)(?::\d+)?\t(true|false)\t([^\t]+)\t(true|false)\t(-?[\d.]*)\t([^\t]*)\t?(.*)$/i;

function readLine(line: string, number: number): Setting[] {
  const fields = TABBED_LINE.exec(line) ?? COOKIE_LINE.exec(line);
  if (!fields) {
    // The line may hold a secret, so it is not repeated.
    const reason = `line ${number} is not in the Netscape format of cookies.txt`;
    throw new CrawlError("invalid_option", `Cannot read the cookies: ${reason}`);
  }
  const [, host, isWide, path, isSecure, expiry, name, value] = fields;
  // A session's cookie has 0, or nothing.
  const seconds = Number(expiry);
  if (seconds > 0 && 1000 * seconds < Date.now()) return [];
  const isAddress = /^[\d.]+$|:/.test(host);
  const attributes = [
    `Path=${path}`,
    .../true/i.test(isWide) && !isAddress && host.includes(".") ? [`Domain=${host}`] : [],
    .../true/i.test(isSecure) ? ["Secure"] : [],
  ];
  const authority = /^[^[].*:/.test(host) ? `[${host}]` : host;
  return [{ header: [`${name}=${value}`, ...attributes].join("; "), url: `https://${authority}/` }];
}

/** The cookies of a cookies.txt that have not expired. */
export function parseCookieFile(text: string): Setting[] {
  return text.replace(/^\ufeff/, "").split(/\r\n|\r|\n/).flatMap((line, i) => {
    const bare = line.replace(/^\s*(#HttpOnly_)?/i, "");
    return bare === "" || bare.startsWith("#") ? [] : readLine(bare, i + 1);
  });
}

function nameOf(cookie: string): string {
  return cookie.split("=")[0].trim();
}

async function fillJar(settings: Setting[], given?: CookieStore): Promise<CookieStore> {
  const jar = given ?? new (await importCookies()).CookieJar();
  // A cookie that breaks the rules is dropped, as in a browser.
  for (const { header, url } of settings) await jar.setCookie(header, url).catch(() => {});
  return jar;
}

/**
 * A jar that starts with a file's cookies. Those of `header` go to the host of `start`, as they
 * were typed, wherever the server has set none of the same name.
 */
export function makeJar(start: URL, header = "", file = "", given?: CookieStore): CookieStore {
  const settings = parseCookieFile(file);
  const pairs = header.split(";").map((pair) => pair.trim()).filter(Boolean);
  const typed = new Map(pairs.map((pair) => [nameOf(pair), pair]));
  const isHome = (url: URL): boolean =>
    url.hostname === start.hostname && (url.protocol === "https:" || start.protocol === "http:");
  let jar: Promise<CookieStore> | undefined;
  const open = (): Promise<CookieStore> => jar ??= fillJar(settings, given);
  return {
    async getCookieString(url): Promise<string> {
      const stored = (await (await open()).getCookieString(url)).split("; ").filter(Boolean);
      const renewed = new Set(stored.map(nameOf));
      const own = isHome(new URL(url)) ? [...typed.values()] : [];
      return [...own.filter((pair) => !renewed.has(nameOf(pair))), ...stored].join("; ");
    },
    async setCookie(line, url): Promise<void> {
      await (await open()).setCookie(line, url);
      // That may have deleted it.
      if (isHome(new URL(url)) && /;\s*path=\/\s*(;|$)/i.test(line)) typed.delete(nameOf(line));
    },
  };
}
