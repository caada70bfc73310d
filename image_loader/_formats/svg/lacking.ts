// Names what a browser would draw, and the renderer does not.
import { attributeOf, type Element, localName, textOf } from "../../_metadata/xml.ts";
import { descendantsOf } from "./cascade.ts";

/** In the values of attributes, which by now hold all styles. */
const IN_VALUES =
  /(?<![\w-])(?:(?:ok)?l(?:ab|ch)|hwb|color(?:-mix)?|calc|inset|circle|ellipse|polygon|\w+3d)\(|context-(?:fill|stroke)|(?<=\d)(?:rem|v[wh]|ch|r?lh)\b/g;
const FREE_TEXT = /^(d|points|id|class|content|(\w+:)?href|\w+:.*|(aria|data)-.*)$/;
const AT_ORIGIN = /^(0(px|%)?|left|top|\s)*$/;
/** Each is tried on an element's name, a semicolon, and its attributes as declarations. */
const IN_DECLARATIONS: [RegExp, string][] = [
  [/\bdirection:rtl/, "right-to-left text"],
  [/small-caps/, "small-caps"],
  [/^textPath.*;path:/s, "path on textPath"],
  [/^tspan.*[;:](opacity:[0.]|(filter|mask|clip-path):(?!none))/s, "effects on tspan"],
  [/^feImage.*;[xy]:(?!0%?;)/s, "x or y on feImage"],
  [/primitiveUnits:object/, "primitiveUnits"],
];
/** A transform that takes a picture's axes off the canvas's, along which filters are worked out. */
const SLANT = /(rotate|skew.)\((?!0[\s,)])|matrix\((?![^\s,]+([\s,]+-?0(\.0*)?){2}[\s,])/;

function hasFilter(element: Element): boolean {
  const declared = `filter:${attributeOf(element, "filter")};${attributeOf(element, "style")}`;
  return /filter:[\w-]+\(/.test(declared);
}

function lacksIn(element: Element): string[] {
  const name = localName(element);
  if (name === "foreignObject") {
    // Illustrator keeps its own data in one, which no browser shows.
    const isForBrowsers = /^$|xhtml/.test(attributeOf(element, "requiredExtensions") ?? "");
    return isForBrowsers ? ["foreignObject (HTML text)"] : [];
  }
  if (/^(animate.*|set)$/.test(name)) return ["animation"];
  const written = element.attributes.filter(({ name }) => !FREE_TEXT.test(name))
    .map(({ name, value }) => `${name}:${value};`).join("");
  const found = [...written.matchAll(IN_VALUES)].map(([text]) => text.replace("(", "()"));
  for (const [pattern, feature] of IN_DECLARATIONS) {
    if (pattern.test(`${name};${written}`)) found.push(feature);
  }
  const isSlanted = SLANT.test(attributeOf(element, "transform") ?? "");
  if (isSlanted && descendantsOf(element).some(hasFilter)) found.push("a rotated or skewed filter");
  const saturation = attributeOf(element, "type") === "saturate" && attributeOf(element, "values");
  if (Number(saturation) > 1) found.push("saturate above 1");
  const origin = /transform-origin:([^;]*)/.exec(written)?.[1] ?? "";
  if (attributeOf(element, "transform") && !AT_ORIGIN.test(origin)) found.push("transform-origin");
  if (parseFloat(attributeOf(element, "fr")!) > 0) found.push("fr in a gradient");
  if (name === "svg" && attributeOf(element, "transform")) found.push("transform on svg");
  if (/animation(-name)?:(?!none)/.test(written)) found.push("animation");
  if (
    name === "use" &&
    element.attributes.some(({ name, value }) => /href$/.test(name) && value[0] !== "#")
  ) {
    found.push("use of another file");
  }
  return found;
}

/** The features in some elements that cannot be drawn. `sheets` are their `style` elements as they were. */
export function lackingIn(elements: Element[], sheets: Element[]): string[] {
  const hasText = elements.some((element) => localName(element) === "text");
  const hasFonts = hasText && sheets.some((sheet) => /@font-face/.test(textOf(sheet)));
  return [...elements.flatMap(lacksIn), ...hasFonts ? ["@font-face"] : []];
}
