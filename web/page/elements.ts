/// <reference lib="dom" />
// The page's elements, with their types.

/** Those that are more than an `HTMLElement`, by their ids in index.html. */
interface Elements {
  "after": HTMLImageElement;
  "all-pages": HTMLInputElement;
  "before": HTMLImageElement;
  "download-all": HTMLButtonElement;
  "fill": HTMLInputElement;
  "hdr": HTMLInputElement;
  "limit": HTMLInputElement;
  "page": HTMLInputElement;
  "picker": HTMLInputElement;
  "quality": HTMLInputElement;
  "quality-value": HTMLOutputElement;
  "row": HTMLTemplateElement;
  "scale": HTMLInputElement;
  "side": HTMLInputElement;
  "strip": HTMLInputElement;
  "strip-gps": HTMLInputElement;
  "zoom": HTMLInputElement;
  "zoom-value": HTMLOutputElement;
}

/** The element with an id. */
export function element<Id extends keyof Elements>(id: Id): Elements[Id];
export function element(id: string): HTMLElement;
export function element(id: string): HTMLElement {
  return document.getElementById(id)!;
}

/** The first element inside another that matches a selector. */
export function partOf(parent: Element, selector: string): HTMLElement {
  return parent.querySelector<HTMLElement>(selector)!;
}
