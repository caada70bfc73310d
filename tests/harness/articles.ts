// Scores `main` against the articles that Mozilla's Readability extracts from saved pages.
import { parse } from "npm:parse5@8.1.1";
import { findImages } from "../../crawler/find_images.ts";

const PAGE = "http://fakehost/test/page.html";

/** For each `img` with a `src` of its own, all URLs that its attributes name. */
export function picturesOf(article: string, page = PAGE): string[][] {
  const pictures = new Map();
  const nodes = [parse(article)];
  for (const node of nodes) {
    nodes.push(...node.childNodes ?? []);
    if (node.tagName !== "img") continue;
    const urls = node.attrs.filter(({ name }) => /src|original/.test(name))
      .flatMap(({ value }) => [value, ...value.split(/,?\s+/)])
      .filter((link) => /\/|\.[a-z]/.test(link) && !link.startsWith("data:image/gif"))
      .flatMap((link) => URL.parse(link, page)?.href ?? []);
    if (urls.length > 0) pictures.set(urls[0], urls);
  }
  return [...pictures.values()];
}

/** An article's picture counts as found if any of its files is one of a result's. */
export function scorePage(page: string, article: string, options = { main: true }) {
  const wanted = picturesOf(article);
  const taken = findImages(page, PAGE, { ...options, candidates: true })
    .map(({ candidates }) => candidates);
  const absentFrom = (others: string[][]) => (files: string[]) =>
    !others.some((other) => other.some((url) => files.includes(url)));
  return {
    wanted: wanted.length,
    taken: taken.length,
    missed: wanted.filter(absentFrom(taken)).map(([url]) => url),
    extra: taken.filter(absentFrom(wanted)).map(([url]) => url),
  };
}

/** Recall and precision over all pictures of some pages. */
export function totalScore(scores: ReturnType<typeof scorePage>[]) {
  const sum = (count) => scores.reduce((total, score) => total + count(score), 0);
  const [wanted, taken] = [sum((s) => s.wanted), sum((s) => s.taken)];
  const recall = 1 - sum((s) => s.missed.length) / wanted;
  return { wanted, taken, recall, precision: 1 - sum((s) => s.extra.length) / taken };
}
