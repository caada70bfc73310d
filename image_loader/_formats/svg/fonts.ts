// Finds system fonts for an SVG's text. The renderer cannot read files, so it gets their bytes.

import { files } from "../../../_host/mod.ts";
import type { Element } from "../../_metadata/xml.ts";

const FOLDERS = [
  "/usr/share/fonts",
  "/usr/local/share/fonts",
  "/System/Library/Fonts",
  "/Library/Fonts",
  "C:\\Windows\\Fonts",
];
const MOST_FILES = 48;
/** Fallback fonts for the generic families, best first. */
const GENERIC: Record<string, string[]> = {
  "sans-serif": ["Arial", "Liberation Sans", "Helvetica", "DejaVu Sans", "Noto Sans"],
  serif: ["Times New Roman", "Liberation Serif", "Times", "DejaVu Serif", "Noto Serif"],
  monospace: ["Courier New", "Liberation Mono", "Menlo", "DejaVu Sans Mono", "Consolas"],
};
/** One of them, as a whole item of a list. */
const GENERIC_ITEM = /(?<=^|[:,])\s*(sans-serif|serif|monospace)(?=\s*($|[,;]))/g;
const WIDE_COVERAGE =
  /^(dejavusans$|arialunicode|notosanscjk|wqy|droidsansfallback|pingfang|msyh$)/;

let installed: { path: string; key: string }[] | undefined;

function keyOf(name: string): string {
  return name.toLowerCase().replace(/[^a-z\d]/g, "");
}

/** Fonts are a courtesy: without permission or without the folder, there are just none. */
function orNone<T>(read: () => T[]): T[] {
  try {
    return read();
  } catch {
    return [];
  }
}

function listFonts(folder: string): { path: string; key: string }[] {
  return orNone(() => [...files.list(folder)]).sort((a, b) => a.name < b.name ? -1 : 1)
    .flatMap(({ name, isDirectory }) => {
      const path = `${folder}/${name}`;
      const stem = /^(.*)\.(ttf|otf|ttc)$/i.exec(name)?.[1];
      if (isDirectory) return listFonts(path);
      return stem ? [{ path, key: keyOf(stem) }] : [];
    });
}

function filesOf(family: string): string[] {
  installed ??= FOLDERS.flatMap(listFonts);
  const name = RegExp(`^${keyOf(family)}(regular|bold|italic|oblique|bd|bi|i){0,2}$`);
  return installed.filter(({ key }) => name.test(key)).map(({ path }) => path);
}

/** The installed family that stands for a generic one. */
export function fallbackFor(generic: string): string | undefined {
  return GENERIC[generic].find((family) => filesOf(family).length > 0);
}

/** Names the fallback fonts in styled elements. The renderer has one default font for all generic families. */
export function nameFallbackFonts(elements: Element[]): void {
  const fallbacks = new Map(Object.keys(GENERIC).map((generic) => [generic, fallbackFor(generic)]));
  for (const attribute of elements.flatMap(({ attributes }) => attributes)) {
    if (attribute.name !== "font-family" && attribute.name !== "style") continue;
    attribute.value = attribute.value.replace(
      GENERIC_ITEM,
      (item, generic) => fallbacks.get(generic) ?? item,
    );
  }
}

/** The renderer's font options: the families that `svg` names, and fallback fonts for the rest. */
export function findFonts(svg: string): { fontBuffers: Uint8Array[]; defaultFontFamily?: string } {
  installed ??= FOLDERS.flatMap(listFonts);
  const named = [
    ...svg.replace(/&(#3[49]|quot|apos);/g, "").matchAll(
      /font-family\s*[:=]\s*"?([^;"<>}]{1,200})/g,
    ),
  ].flatMap((match) => match[1].split(","));
  const families = [
    ...Object.keys(GENERIC).map(fallbackFor),
    ...[...new Set(named)].slice(0, MOST_FILES),
  ];
  const paths = families.flatMap((family) => family ? filesOf(family) : []);
  if (/[^\0-\u024f]/.test(svg)) {
    paths.push(...installed.filter(({ key }) => WIDE_COVERAGE.test(key)).map(({ path }) => path));
  }
  if (paths.length === 0) paths.push(...installed.slice(0, 4).map(({ path }) => path));
  return {
    defaultFontFamily: fallbackFor("sans-serif"),
    fontBuffers: [...new Set(paths)].slice(0, MOST_FILES).flatMap((path) =>
      orNone(() => [files.read(path)])
    ),
  };
}

/** Whether a drawing has Chinese, Japanese or Korean text, and the system no font that we know has it. */
export function lacksGlyphs(svg: string): boolean {
  const hasCjk = /<(\w+:)?t(ext|span)\b[^<>]*>[^<]*[\u3040-\u9fff\uac00-\ud7af]/.test(svg);
  return hasCjk && !installed?.some(({ key }) => key !== "dejavusans" && WIDE_COVERAGE.test(key));
}
