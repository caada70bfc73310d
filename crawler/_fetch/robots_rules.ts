// Reads a robots.txt (RFC 9309).

interface Rule {
  allows: boolean;
  /** The path pattern, in the form that is compared. */
  pattern: string;
}

/** What a robots.txt says to one crawler. */
export interface Rules {
  rules: Rule[];
  /** Seconds between requests. It is no part of the RFC. */
  crawlDelay: number;
}

interface Group extends Rules {
  agents: string[];
}

/** What means the same, escaped or not: all but the delimiters of a path and of a query. */
const IS_PLAIN = /[^\0- \x7f-\xff%/?#&=+;*$]/;

/** One spelling for each path (2.2.2): every octet is either plain, or escaped in upper case. */
function normalise(path: string): string {
  const escaped = path.replace(
    /[^!-~]+/g,
    (text) => encodeURIComponent(text.replace(/\p{Cs}/gu, "")),
  );
  return escaped.replace(/%([\da-f]{2})/gi, (escape, hex) => {
    const character = String.fromCharCode(parseInt(hex, 16));
    return IS_PLAIN.test(character) ? character : escape.toUpperCase();
  });
}

function readGroups(text: string): Group[] {
  const groups: Group[] = [];
  let isInRules = true;
  for (const line of text.split(/[\r\n]+/)) {
    const [, name, rest] = /^\s*([a-z-]+)\s*:([^#]*)/i.exec(line) ?? [];
    const key = name?.toLowerCase();
    const value = rest?.trim();
    if (key === "user-agent") {
      if (isInRules) groups.push({ agents: [], rules: [], crawlDelay: 0 });
      isInRules = false;
      groups.at(-1)!.agents.push(/^[a-z_-]*\*?/i.exec(value)![0].toLowerCase());
    }
    const group = groups.at(-1);
    // Other records, such as Sitemap, do not end a group (2.2.4).
    if (group && key === "crawl-delay") group.crawlDelay = Number(value) || 0;
    if (group && (key === "allow" || key === "disallow")) {
      isInRules = true;
      if (value) group.rules.push({ allows: key === "allow", pattern: normalise(value) });
    }
  }
  return groups;
}

/** The rules of all groups that name `agent`, or else of those for any (2.2.1). */
export function parseRobots(text: string, agent: string): Rules {
  const groups = readGroups(text);
  const named = groups.filter(({ agents }) => agents.includes(agent));
  const chosen = named.length > 0 ? named : groups.filter(({ agents }) => agents.includes("*"));
  return {
    rules: chosen.flatMap(({ rules }) => rules),
    crawlDelay: chosen.reduce((most, { crawlDelay }) => Math.max(most, crawlDelay), 0),
  };
}

/** Matches `*` and a last `$` (2.2.3) without going back, so that no pattern takes long. */
function matches(pattern: string, path: string): boolean {
  const isAnchored = pattern.endsWith("$");
  const literal = (isAnchored ? pattern.slice(0, -1) : pattern).replaceAll("$", "%24");
  const [first, ...pieces] = literal.split("*");
  if (!path.startsWith(first)) return false;
  let at = first.length;
  for (const piece of pieces) {
    at = path.indexOf(piece, at);
    if (at < 0) return false;
    at += piece.length;
  }
  return !isAnchored || (pieces.length > 0 ? path.endsWith(pieces.at(-1)!) : at === path.length);
}

/** Whether a URL may be fetched: the longest rule that matches decides, and Allow wins a tie. */
export function isAllowed({ rules }: Rules, { pathname, search }: URL): boolean {
  if (pathname === "/robots.txt") return true;
  const path = normalise(pathname + search).replaceAll("*", "%2A").replaceAll("$", "%24");
  const longest = (allows: boolean): number =>
    rules.filter((rule) => rule.allows === allows && matches(rule.pattern, path))
      .reduce((most, { pattern }) => Math.max(most, pattern.length), 0);
  return longest(true) >= longest(false);
}
