// Rewrites a drawing into what the renderer draws as a browser would.
import { elementsIn, localName, parseXml, writeXml } from "../../_metadata/xml.ts";
import type { OpenContext } from "../../format.ts";
import { applyStyles, descendantsOf } from "./cascade.ts";
import { embedAsPng, findEmbedded } from "./embedded_images.ts";
import { nameFallbackFonts } from "./fonts.ts";
import { lackingIn } from "./lacking.ts";

/** A drawing that is ready for the renderer. */
export interface Prepared {
  /** Its text, in which some embedded pictures may still be blank. */
  draft: string;
  /** Its text with all of them, which takes decoding `embeddedPixels`. */
  finish(): Promise<string>;
  embeddedPixels: number;
  background?: string;
  /** The features that it has and that will not be drawn. */
  lacking: string[];
}

/** Comments, and then the start of the `svg` element. A DOCTYPE before it is the renderer's. */
const ROOT = /<!--.*?(?:-->|$)|(<(?:\w+:)?svg[\s>])/gs;
const PLAIN_COLOUR = /^(#[\da-f]{3,8}|(?!none|inherit|initial|unset|currentcolor)[a-z]+)$/i;

/** Prepares a drawing. One that is too deep or large to take apart stays as it is. */
export async function prepareSvg(text: string, context: OpenContext): Promise<Prepared> {
  const start = [...text.matchAll(ROOT)].find((match) => match[1])?.index ?? 0;
  const document = parseXml(text.slice(start));
  const [original] = document ? elementsIn(document) : [];
  if (!original) {
    const lacking = text.match(/var\(|light-dark\(|hsla?\(|foreignObject|image\/webp/g) ?? [];
    return { draft: text, finish: () => Promise.resolve(text), embeddedPixels: 0, lacking };
  }
  const { root, background, lacking } = applyStyles(original, context.deadline);
  const elements = descendantsOf(root);
  const sheets = descendantsOf(original).filter((element) => localName(element) === "style");
  if (elements.some((element) => localName(element) === "text")) nameFallbackFonts(elements);
  const embedded = await findEmbedded(elements, context, lacking);
  const write = (): string => text.slice(0, start) + writeXml(root);
  const draft = write();
  async function finish(): Promise<string> {
    for (const picture of embedded) await embedAsPng(picture);
    return embedded.length > 0 ? write() : draft;
  }
  return {
    draft,
    finish,
    embeddedPixels: embedded.reduce((sum, { file }) => sum + file.width * file.height, 0),
    background: background && PLAIN_COLOUR.test(background) ? background : undefined,
    lacking: [...lacking, ...lackingIn(elements, sheets)],
  };
}
