// The template of --name, such as "{year}/{month}/{date}_{time}".
import { ConvertError } from "../error.ts";
import { withoutDevice } from "./output_names.ts";
import { IS_WINDOWS } from "./paths.ts";

/** What each field can look like, as a regular expression. */
const FIELDS: Record<string, string> = {
  name: "[^/]+",
  date: "\\d{4}-\\d\\d-\\d\\d",
  time: "\\d{6}",
  year: "\\d{4}",
  month: "\\d\\d",
  day: "\\d\\d",
};
const FIELD = /\{([^{}]*)\}/g;
const FORBIDDEN = IS_WINDOWS ? /[\p{Cc}<>:"|?*]/u : /\p{Cc}/u;
/** What an output's name may gain: its source's extension, a page's number, a hash. */
const ADDED = "(-\\d+)?(\\.[a-z][a-z\\d]*)?(-[\\da-f]{8})?\\.jpg";

function faultOf(text: string): string | undefined {
  const unknown = [...text.matchAll(FIELD)].find(([, field]) => !Object.hasOwn(FIELDS, field));
  const known = Object.keys(FIELDS).map((field) => `{${field}}`).join(", ");
  if (unknown) return `${unknown[0]} is not one of ${known}`;
  if (!text.match(FIELD)) return `it must have at least one of ${known}`;
  if (/[{}]/.test(text.replace(FIELD, ""))) return "a brace has no partner";
  if (/^(\/|[a-z]:)|(^|\/)\.\.(\/|$)/i.test(text)) {
    return "it must stay inside the output folder; name that with -o";
  }
  if (text.endsWith("/")) return "it must end in a file's name";
  const [character] = FORBIDDEN.exec(text) ?? [];
  return character && `a file's name cannot have ${JSON.stringify(character)}`;
}

function patternOf(segment: string): string {
  return segment.split(FIELD)
    .map((part, i) => i % 2 ? FIELDS[part] : part.replace(/[\\^$.*+?()[\]|]/g, "\\$&")).join("");
}

/** A source called "...png" must not make a folder of "..". Windows drops spaces and dots at the end. */
function asFolderName(text: string): string {
  return withoutDevice(text.replace(/[. ]+$/, (end) => "_".repeat(end.length)));
}

/** A checked template. */
export class NameTemplate {
  /** Whether it makes folders. */
  readonly hasFolders: boolean;
  /** Whether it has the source's name. Without that, two photos can want one name. */
  readonly hasName: boolean;
  /** Whether it has a part of the date or the time. */
  readonly hasDate: boolean;
  readonly #segments: string[];
  readonly #pattern: RegExp;

  /** Throws if it is not valid. */
  constructor(given: string) {
    const text = given.replaceAll("\\", "/").replace(/\.jpe?g$/i, "");
    const fault = faultOf(text);
    if (fault) throw new ConvertError("invalid_option", `Invalid option: --name: ${fault}`);
    this.#segments = text.split("/").filter((segment) => segment && segment !== ".");
    this.hasFolders = this.#segments.length > 1;
    this.hasName = text.includes("{name}");
    this.hasDate = /\{(?!name)/.test(text);
    this.#pattern = RegExp(`(^|/)${this.#segments.map(patternOf).join("/")}${ADDED}$`, "i");
  }

  /** The folders and the stem, for a source's stem and a time such as `2024-07-14T18:30:02`. */
  fill(name: string, when: string): { folders: string[]; stem: string } {
    const [year, month, day, ...clock] = when.split(/\D/, 6);
    const date = `${year}-${month}-${day}`;
    const values: Record<string, string> = { name, date, time: clock.join(""), year, month, day };
    const parts = this.#segments.map((segment) =>
      segment.replace(FIELD, (_, field) => values[field])
    );
    return { stem: parts.pop()!, folders: parts.map(asFolderName) };
  }

  /** Whether a path is one that this template gives. */
  fits(path: string): boolean {
    return this.#pattern.test(IS_WINDOWS ? path.replaceAll("\\", "/") : path);
  }
}
