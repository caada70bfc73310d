import { type CssNode, parseCssValue } from "../deps.ts";

/** What a style sheet or attribute refers to, as it is written there. */
export interface CssLinks {
  /** Each picture's files, the largest first, and the selectors of its rule. */
  images: { links: string[]; selectors: string }[];
  imports: string[];
}

/** Properties whose URLs are fonts, pointers, scripts or effects. */
const NOT_PICTURES = /(^|[;{])(src|cursor|(-\w+-)?(behavior|binding|filter|clip-path))$/i;
const DEEPEST = 8;

/** CSS text without its escapes. */
export function unescape(text: string): string {
  return text.replace(
    /\\(?:([\da-f]{1,6})\s?|\r?\n|(.))/gi,
    (_, hex, plain = "") =>
      hex ? String.fromCodePoint(Math.min(parseInt(hex, 16), 0x10ffff)) : plain,
  );
}

function linkOf(node: CssNode): string | undefined {
  if (node.type === "string") return unescape(node.value);
  return node.type === "function" && /^url$/i.test(node.value)
    ? unescape(node.nodes[0]?.value ?? "")
    : undefined;
}

function imageSet(nodes: CssNode[]): string[] {
  const options: { link: string; density: number }[] = [];
  for (const node of nodes) {
    const link = linkOf(node);
    const [, number, unit] = /^([\d.]+)(x|dppx|dpi)$/i.exec(node.value) ?? [];
    if (link !== undefined) options.push({ link, density: 1 });
    else if (number && options.length > 0) {
      options.at(-1)!.density = Number(number) / (/dpi/i.test(unit) ? 96 : 1);
    }
  }
  return options.sort((a, b) => b.density - a.density).map(({ link }) => link);
}

function picturesIn(node: CssNode, depth = 0): string[][] {
  if (node.type !== "function" || depth > DEEPEST) return [];
  if (/image-set$/i.test(node.value)) return [imageSet(node.nodes)];
  const link = linkOf(node);
  if (link !== undefined) return [[link]];
  // A function with no name is a condition, such as that of @supports.
  return node.value ? node.nodes.flatMap((inner) => picturesIn(inner, depth + 1)) : [];
}

/** Follows the braces of a sheet, which the value parser leaves in its words. */
class Rules {
  /** What stands before each brace that is open. */
  readonly #open: string[] = [];
  #prelude = "";

  /** The selectors of the innermost style rule; empty if there is none. */
  get selectors(): string {
    return this.#open.slice(-DEEPEST).findLast((prelude) => !prelude.startsWith("@")) ?? "";
  }

  add(node: CssNode): void {
    if (node.type === "comment") return;
    const text = node.type === "string" ? "" : node.value;
    for (const piece of text.split(/([{};])/)) this.#addText(piece);
  }

  #addText(text: string): void {
    if (text === "{") this.#open.push(this.#prelude.trim());
    if (text === "}") this.#open.pop();
    this.#prelude = /^[{};]$/.test(text) ? "" : this.#prelude + text;
  }
}

/** The pictures and imports of some CSS. Comments and strings are passed over. */
export function scanCss(css: string): CssLinks {
  const found: CssLinks = { images: [], imports: [] };
  if (!/url\(|image-set\(|@import/i.test(css)) return found;
  const rules = new Rules();
  let word = "";
  let property = "";
  for (const node of parseCssValue(css).nodes) {
    rules.add(node);
    if (node.type === "space" || node.type === "comment") continue;
    if (node.type === "div" && node.value === ":") property = word;
    const link = linkOf(node);
    if (link !== undefined && /@import$/i.test(word)) found.imports.push(link);
    else if (!NOT_PICTURES.test(property) && !/^@namespace$/i.test(property)) {
      for (const links of picturesIn(node)) {
        found.images.push({ links, selectors: rules.selectors });
      }
    }
    word = node.type === "word" ? node.value : "";
    if (/@namespace$/i.test(word)) property = "@namespace";
  }
  return found;
}
