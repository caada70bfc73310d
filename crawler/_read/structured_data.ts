// The pictures that a page's JSON-LD names (schema.org).

/** A picture's link, and what it is of. */
export interface NamedImage {
  link: string;
  caption?: string;
  subject?: "page" | "product";
}

type JsonObject = Record<string, unknown>;

const PRODUCT = /Product|ImageGallery|Recipe|Vehicle|Car$|RealEstate|Accommodation|House|Apartment/;
const PAGE = /Article|Posting|Report|WebPage|ImageObject|Photograph|Event|Review/;
/** What lies under these is about other things than the page. */
const ELSEWHERE =
  /^(author|creator|publisher|brand|itemListElement|is\w+To|isPartOf|comment|review)$/;
const PICTURE_KEYS = ["image", "primaryImageOfPage", "associatedMedia"];

function isObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null;
}

function parseLeniently(text: string): unknown {
  try {
    // Pages put raw line breaks in strings, and comments around the whole.
    return JSON.parse(
      text.slice(text.search(/[[{]\s*["{]/)).replace(/\s+/g, " ").replace(/[^\]}]{1,20}$/, ""),
    );
  } catch {
    return undefined;
  }
}

/** Every object in a value, and whether it is about something else than the page. */
function objectsIn(value: unknown): [JsonObject, boolean][] {
  const objects: [JsonObject, boolean][] = isObject(value) ? [[value, false]] : [];
  for (const [object, isElsewhere] of objects) {
    for (const [key, inner] of Object.entries(object)) {
      if (isObject(inner)) objects.push([inner, isElsewhere || ELSEWHERE.test(key)]);
    }
  }
  return objects;
}

function subjectOf(object: JsonObject): NamedImage["subject"] {
  const type = [object["@type"]].flat().filter((name) => typeof name === "string").join();
  if (PRODUCT.test(type)) return "product";
  return PAGE.test(type) ? "page" : undefined;
}

function imageOf(value: unknown): NamedImage | undefined {
  if (typeof value === "string") return { link: value };
  if (!isObject(value) || /Video|Audio/.test(JSON.stringify(value["@type"] ?? ""))) {
    return undefined;
  }
  const link = value.contentUrl ?? value.url;
  const caption = typeof value.caption === "string" ? value.caption : undefined;
  return typeof link === "string" ? { link, caption } : undefined;
}

/** The pictures of a JSON-LD script. One that cannot be parsed has none. */
export function imagesInJsonLd(text: string): NamedImage[] {
  const objects = objectsIn(parseLeniently(text));
  const byId = new Map(
    objects.filter(([object]) => imageOf(object)).map(([object]) => [object["@id"], object]),
  );
  byId.delete(undefined);
  return objects.flatMap(([object, isElsewhere]) => {
    const subject = isElsewhere ? undefined : subjectOf(object);
    const isItself = object === objects[0][0] && object["@type"] === "ImageObject";
    const values = [
      ...PICTURE_KEYS.flatMap((key) => object[key] ?? []),
      ...isItself ? [object] : [],
    ];
    return values.flatMap((value) => {
      const image = imageOf(value) ?? (isObject(value) && imageOf(byId.get(value["@id"])));
      return image ? { ...image, subject } : [];
    });
  });
}
