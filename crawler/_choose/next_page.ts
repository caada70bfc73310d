// Finds the next page of the same gallery or article. A blog's rel="next" often leads to another post,
// so a link counts only if its URL is this one's with a later page's number.
import { type PageElement, textOf, valueOf } from "../_read/elements.ts";
import { linkIn, type ScannedPage } from "../_read/scan_page.ts";
import type { Link } from "./listing.ts";

const SAYS_NEXT =
  /\bnext|older|\bmore\b|weiter|nächste|suivant|siguiente|próxim|seguinte|successiv|avanti|volgende|nästa|następn|далее|след|次|下一|다음|^[>›»→]+$/i;
const ELSEWHERE = /\b(post|article|story|album|gallery|topic|thread|product)\b|comment|cpage/i;
const PAGE_WORD = "page|paged|pg|seite|pagina|pagenum(?:ber)?|page_?no|slide";
/** Where a URL counts pages by name; then where it counts items. */
const NAMED_PAGE = RegExp(`[-_/?&;,.](?:${PAGE_WORD})[-_/=]?(\\d+)`, "i");
const OFFSET = /[?&;](?:start|offset|skip|from)=(\d+)/i;
/** A bare number at the end of a path, or as `p`. A larger one is likelier an id. */
const BARE_PAGE = /[?&]p=(\d{1,2})\b|[-_/,]p?(\d{1,2})(?=(?:\.\w{3,4})?\/?(?:\?|$))/;

/** What is left of a URL without its page's number, and that number. */
function split(url: string, pattern: RegExp, first: number): { rest: string; number: number } {
  const found = pattern.exec(url);
  const rest = url.replace(pattern, "").replace(/\/index\.\w+/, "/").split(/[/?&]+/).filter(
    Boolean,
  );
  return { rest: rest.sort().join(), number: found ? Number(found[1] ?? found[2]) : first };
}

function follows(next: string, url: string): boolean {
  return [NAMED_PAGE, BARE_PAGE, OFFSET].some((pattern) => {
    const later = split(next, pattern, NaN);
    // A first page may have no number, though its URL ends in one.
    const readings = [split(url, pattern, pattern === OFFSET ? 0 : NaN), split(url, /$^/, 1)];
    return readings.some(({ rest, number }) => {
      const isCountedFromNothing = number === 1 && later.number === 1 && !pattern.test(url);
      const isLater = pattern === OFFSET ? later.number > number : later.number === number + 1;
      return rest === later.rest && (isLater || isCountedFromNothing && pattern === NAMED_PAGE);
    });
  });
}

function wordsOf(element: PageElement): string[] {
  const labels = ["aria-label", "title", "class"].map((name) => valueOf(element, name));
  return [textOf(element, 20).trim(), ...labels];
}

/** The link to a page's next one, if it has one. */
export function nextPageOf(
  { elements, anchors, head }: ScannedPage,
  url: string,
): Link | undefined {
  const links = [...elements.filter(({ tag }) => tag === "link"), ...anchors];
  const isRelated = (element: PageElement): boolean => /\bnext\b/i.test(valueOf(element, "rel"));
  const resolved = (element: PageElement): Link[] => linkIn(element, "href", head.baseOf(element));
  const isHere = (link: Link): boolean =>
    !ELSEWHERE.test(wordsOf(link.element)[0]) && !/comment|cpage/.test(link.url.replace(url, ""));
  // A cursor is no number, but the path stays the same.
  const continues = (link: Link): boolean =>
    link.url !== url && link.url.split("?")[0] === url.split("?")[0] &&
    /cursor|after|token|continu|before/i.test(link.url.split("?")[1] ?? "");
  const related = links.filter(isRelated).flatMap(resolved).filter(isHere)
    .find((link) => follows(link.url, url) || continues(link));
  if (related) return related;
  const plain = anchors.filter((anchor) => wordsOf(anchor).some((words) => SAYS_NEXT.test(words)));
  const numbered = anchors.filter((anchor) => /^\d{1,4}$/.test(wordsOf(anchor)[0]));
  const isSuccessor = (link: Link): boolean => isHere(link) && follows(link.url, url);
  // Of numbered pages, only one that is named by its own number is surely the next.
  return plain.flatMap(resolved).find(isSuccessor) ??
    numbered.flatMap(resolved).find((link) =>
      isSuccessor(link) && link.url.replace(OFFSET, "") === link.url &&
      link.url.includes(wordsOf(link.element)[0])
    );
}
