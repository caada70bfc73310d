// Links around a thumbnail that may be its file, though they do not end like one: a forum's attachments,
// say. Only the server can tell. So as not to ask for every teaser, a link must look like a file's.
import { percentDecode } from "../_read/links.ts";
import { identityOf } from "./picture_url.ts";

const SPEAKS_OF_FILE =
  /\b(attach(ments?)?|files?|media|downloads?|dl|getfile|getimage|showfile)\b|file\.(php|aspx?)/;
const PAGE_OR_OTHER = /\.(html?|shtml|pdf|zip|rar|7z|exe|dmg|docx?|xlsx?|mp[34]|mov|webm)$/i;
/** A wiki's page about a file, such as File:a.jpg. */
const IN_NAMESPACE = /\/[^/]+(:|%3A)[^/]+$/i;
const ACTS = RegExp(
  "\\b(log ?(out|off|in)|sign ?(out|off|in)|del(ete)?|remove|destroy|trash|purge|erase|unlink|" +
    "(un)?(subscribe|follow|like|publish)|vote|rate|report|ban|approve|reject|cart|basket|checkout|buy|" +
    "edit|rotate|move|hide|confirm|nonce|wpnonce|csrf\\w*|xsrf)\\b|delete|remove|logout",
);
/** A command in the query may do anything, unless it is one of these. */
const COMMAND =
  /[?&;](?:action|act|do|op|cmd|task|mode)=(?!(?:view|show|get|download|display|attach|dlattach|raw|full)\w*(?:[&;]|$))/i;
/** What makes a thumbnail's URL of its file's. */
const THUMB_PARAMETER = /^(t|th|tn|thumb(nail)?|preview|small|size|type|stc|d)$/i;

function wordsIn(url: string): string {
  const { pathname, search } = new URL(url);
  return percentDecode(pathname + search).replace(/([a-z])([A-Z])/g, "$1 $2").toLowerCase().replace(
    /[_-]/g,
    " ",
  );
}

/** Whether asking for a URL may change something, as logging out or deleting does. */
export function mayAct(url: string): boolean {
  return ACTS.test(wordsIn(url)) || COMMAND.test(url);
}

function withoutThumbParameters(text: string): string {
  const url = new URL(text);
  for (const name of [...url.searchParams.keys()]) {
    if (THUMB_PARAMETER.test(name)) url.searchParams.delete(name);
  }
  return url.href;
}

/** Whether a link is worth asking for, as the file of a thumbnail on a page. */
export function looksLikeFileOf(link: string, thumbnail: string, page: string): boolean {
  if (!link.startsWith("http") || link === page || link === thumbnail) return false;
  const { host, pathname } = new URL(link);
  const isNear = [thumbnail, page].some((url) => new URL(url).host === host);
  const isPage = PAGE_OR_OTHER.test(pathname) || IN_NAMESPACE.test(pathname);
  if (!isNear || isPage || mayAct(link)) return false;
  if (SPEAKS_OF_FILE.test(wordsIn(link))) return true;
  const [own, other] = [link, thumbnail].map(withoutThumbParameters);
  // A teaser's picture is often named after its story, but lies elsewhere.
  const sharesFolder = new URL(other).pathname.split("/")[1] === pathname.split("/")[1];
  return sharesFolder && identityOf(own) === identityOf(other);
}
