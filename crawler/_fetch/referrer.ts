// What a request says of the page that it comes from (W3C Referrer Policy).

/** The page that refers to something, and the policy for that. */
export interface Referrer {
  url: string;
  policy?: string;
}

type Extent = "all" | "origin" | "none";

/** What is sent to the page's own origin, to another, and from https: to http:. */
const POLICIES = new Map<string, [Extent, Extent, Extent]>([
  ["no-referrer", ["none", "none", "none"]],
  ["no-referrer-when-downgrade", ["all", "all", "none"]],
  ["same-origin", ["all", "none", "none"]],
  ["origin", ["origin", "origin", "origin"]],
  ["strict-origin", ["origin", "origin", "none"]],
  ["origin-when-cross-origin", ["all", "origin", "origin"]],
  ["strict-origin-when-cross-origin", ["all", "origin", "none"]],
  ["unsafe-url", ["all", "all", "all"]],
]);
const DEFAULT_POLICY = "strict-origin-when-cross-origin";
const OLD_NAMES = new Map([
  ["never", "no-referrer"],
  ["always", "unsafe-url"],
  ["origin-when-crossorigin", "origin-when-cross-origin"],
]);

/** The last policy that a header or an attribute names, if it names one. */
export function policyIn(text: string | null | undefined): string | undefined {
  return text?.toLowerCase().split(",").map((word) => OLD_NAMES.get(word.trim()) ?? word.trim())
    .findLast((name) => POLICIES.has(name));
}

/** The Referer header of a request. */
export function refererFor(referrer: Referrer, target: URL): string | undefined {
  const page = new URL(referrer.url);
  const [atHome, abroad, onDowngrade] = POLICIES.get(referrer.policy ?? DEFAULT_POLICY)!;
  const isDowngrade = page.protocol === "https:" && target.protocol !== "https:";
  const elsewhere = isDowngrade ? onDowngrade : abroad;
  const extent = page.origin === target.origin ? atHome : elsewhere;
  return { all: page.href, origin: `${page.origin}/`, none: undefined }[extent];
}
