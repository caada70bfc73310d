import { ancestorsOf, type PageElement, textOf } from "../_read/elements.ts";
import type { Picture } from "../_read/picture.ts";

/** A caption is a child of something at most this far above its picture. */
const NEAR = 6;
const LONGEST_CAPTION = 1000;

function isCaption({ tag, attributes }: PageElement): boolean {
  return tag === "figcaption" || /caption/.test(attributes.get("class") ?? "");
}

/** Gives each picture the caption beside it, or else its `title`. */
export function addCaptions(pictures: Picture[], elements: PageElement[]): void {
  const shown = pictures.filter(({ element, kind }) => element && kind !== "meta");
  const counts = new Map<PageElement, number>();
  for (const { element } of shown) {
    for (const each of ancestorsOf(element!, NEAR)) counts.set(each, (counts.get(each) ?? 0) + 1);
  }
  const byParent = new Map<PageElement | undefined, PageElement>();
  for (const element of elements) {
    const isFirst = !byParent.has(element.parent) || element.tag === "figcaption";
    if (isFirst && isCaption(element) && !counts.has(element)) {
      byParent.set(element.parent, element);
    }
  }
  for (const picture of shown) {
    const element = picture.element!;
    const holder = ancestorsOf(element, NEAR).find((each) =>
      byParent.has(each) && (each.tag === "figure" || counts.get(each) === 1)
    );
    const text = holder ? textOf(byParent.get(holder)!) : element.attributes.get("title");
    picture.caption ??= text?.replace(/\s+/g, " ").trim().slice(0, LONGEST_CAPTION) || undefined;
  }
}
