import type { PageElement } from "./elements.ts";
import type { FoundImage } from "../found_image.ts";

/** All that a page tells of one picture. */
export interface Picture extends Omit<FoundImage, "candidates"> {
  /** The smaller files that show the same, the largest first. */
  smaller: string[];
  /** Links that may lead to a larger file than `url`, the likeliest first. */
  originals: string[];
  /** A link around it that may lead to a larger file, or to a page. */
  possibleOriginal?: string;
  /** The width of `url`, if the markup gives it. */
  width?: number;
  /** A `src` that a script replaces. In a page that a browser saved, it has done so. */
  replaced?: string;
  caption?: string;
  referrerPolicy?: string;
  /** Absent for a style sheet's picture. */
  element?: PageElement;
  /** Of a CSS rule's picture: the rule's selectors. */
  selectors?: string;
  /** Whether the page's metadata gives it as the picture of the page, or of the product on it. */
  subject?: "page" | "product";
  /** Whether the page only links to it. */
  isLinked?: boolean;
}

/** A picture's files, in the order in which to try them. */
export function candidatesOf({ originals, url, smaller }: Picture): string[] {
  return [...new Set([...originals, url, ...smaller])];
}
