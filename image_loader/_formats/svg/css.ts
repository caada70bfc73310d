// Reads as much of CSS's syntax as a drawing's styles take (CSS Syntax 3).

/** A property and its value. */
export interface Declaration {
  name: string;
  value: string;
  isImportant: boolean;
}

/** One selector, and what it sets. */
export interface Rule {
  selector: string;
  declarations: Declaration[];
}

/** A string, or any one character. */
const TOKEN = /"[^"]*"|'[^']*'|[^]/g;
/** Up to four words for the style and the weight; the size, with a line height; and the families. */
const FONT = /^((?:\S+\s+){0,4}?)([\d.]+[a-z%]+)(?:\s*\/\s*\S+)?\s+(.+)/s;
const DEEPEST_BLOCK = 8;
/** What a screen in light mode is not. A width is of a page that is not there. */
const OTHER_MEDIA = /dark|print|speech|reduce\b|active|width|height|\bnot\b/i;

/** Yields where each character is that is outside strings and brackets, and each outermost bracket. */
export function* outermost(text: string): Generator<number> {
  let depth = 0;
  for (const { 0: token, index } of text.matchAll(TOKEN)) {
    if (")]}".includes(token)) depth = Math.max(0, depth - 1);
    if (depth === 0 && token.length === 1) yield index;
    if ("([{".includes(token)) depth++;
  }
}

/** The parts between the separators that are outside strings and brackets. */
export function split(text: string, separator: string): string[] {
  const ends = [...outermost(text)].filter((at) => text[at] === separator);
  return [...ends, text.length].map((end, i) => text.slice((ends[i - 1] ?? -1) + 1, end).trim());
}

function withoutComments(text: string): string {
  return text.replace(/\/\*.*?(\*\/|$)/gs, " ");
}

/** The properties that one stands for. The renderer lacks `font`, and has `marker` only in sheets. */
function longhandsOf(name: string, value: string): string[][] {
  if (name === "marker") return ["start", "mid", "end"].map((place) => [`marker-${place}`, value]);
  const [, manner, size, family] = name === "font" && FONT.exec(value) || [];
  if (!size) return [[name, value]];
  return [
    ["font-style", /italic|oblique/.exec(manner)?.[0] ?? "normal"],
    ["font-weight", /bold|\d00/.exec(manner)?.[0] ?? "normal"],
    ["font-size", size],
    ["font-family", family],
  ];
}

/** The declarations of a block, or of a `style` attribute. */
export function readDeclarations(block: string): Declaration[] {
  return split(withoutComments(block), ";").flatMap((text) => {
    const [, name, rest] = /^([\w-]+)\s*:(.*)$/s.exec(text) ?? [];
    if (!name) return [];
    const [value, priority] = rest.split(/!\s*(?=important$)/i);
    const isImportant = priority !== undefined;
    return longhandsOf(name.startsWith("--") ? name : name.toLowerCase(), value.trim())
      .map(([name, value]) => ({ name, value, isImportant }));
  });
}

function applies(atRule: string): boolean {
  if (/^@media/i.test(atRule)) return split(atRule, ",").some((query) => !OTHER_MEDIA.test(query));
  return /^@(layer|supports(?!\s+not))/i.test(atRule);
}

/** The rules of a style sheet that apply on a screen in light mode, in order. */
export function readRules(sheet: string, depth = 0): Rule[] {
  const text = withoutComments(sheet);
  const rules: Rule[][] = [];
  let start = 0;
  let opening = 0;
  for (const at of outermost(text)) {
    if (text[at] === ";") start = at + 1;
    if (text[at] === "{") opening = at;
    if (text[at] !== "}") continue;
    const prelude = text.slice(start, opening).trim();
    const block = text.slice(opening + 1, at);
    start = at + 1;
    if (!prelude.startsWith("@")) {
      const declarations = readDeclarations(block);
      rules.push(split(prelude, ",").map((selector) => ({ selector, declarations })));
    } else if (applies(prelude) && depth < DEEPEST_BLOCK) rules.push(readRules(block, depth + 1));
  }
  return rules.flat();
}
