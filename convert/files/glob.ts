// Shell patterns: `*`, `?`, `[a-z]`, `{a,b}`, and `**` for any number of folders.
import { type Entry, files } from "../../_host/mod.ts";
import { attempt, IS_WINDOWS, splitPath } from "./paths.ts";

const TOKEN = /\*\*\/|\/\*\*$|\*+|\?|\[[!^]?[^\]/]+\]|\{[^{}/]*,[^{}/]*\}|./gsu;
const SYNTAX = /[$()*+.?[\\\]^{|}]/;
const WILDCARDS = new Map([["**/", "(?:.*/)?"], ["/**", "(?:/.*)?"], ["?", "[^/]"]]);

function withSlashes(path: string): string {
  return IS_WINDOWS ? path.replaceAll("\\", "/") : path;
}

function translateToken(token: string): string {
  if (WILDCARDS.has(token)) return WILDCARDS.get(token)!;
  if (token[0] === "*") return "[^/]*";
  if (token.length === 1 && SYNTAX.test(token)) return `\\${token}`;
  if (token[0] === "{") return `(?:${token.slice(1, -1).split(",").map(translate).join("|")})`;
  if (token[0] !== "[") return token;
  const set = token.replace("[!", "[^").replaceAll("\\", "\\\\");
  // What is no valid set, such as [2020-01], is part of a name.
  return attempt(() => RegExp(set, "u")) ? set : `\\[${translate(token.slice(1))}`;
}

function translate(pattern: string): string {
  return pattern.replace(TOKEN, translateToken);
}

function compile(pattern: string): RegExp {
  return RegExp(`^${translate(pattern.normalize())}$`, IS_WINDOWS ? "isu" : "su");
}

/** A test of paths. A pattern fits a path if it fits its last names, as many as it has itself. */
export function matcherFor(patterns: readonly string[]): (path: string) => boolean {
  const expressions = patterns.map((pattern) =>
    compile(`**/${withSlashes(pattern).replace(/^\.?\/|\/+$/g, "")}`)
  );
  return (path) => expressions.some((expression) => expression.test(withSlashes(path).normalize()));
}

/** Whether text holds anything that a shell would expand. */
export function isPattern(text: string): boolean {
  return /[*?]|\[.+\]|\{.*,.*\}/.test(text);
}

function entriesOf(prefix: string): Entry[] {
  return attempt(() => [...files.list(prefix || ".")]) ?? [];
}

/** `prefix` is empty or ends in a slash. */
function* expandFrom(prefix: string, [segment, ...rest]: string[]): Generator<string> {
  if (segment === "**" && rest.length > 0) {
    yield* expandFrom(prefix, rest);
    for (const { name, isDirectory } of entriesOf(prefix)) {
      if (isDirectory && name[0] !== ".") {
        yield* expandFrom(`${prefix}${name}/`, [segment, ...rest]);
      }
    }
    return;
  }
  for (const name of namesFitting(prefix, segment)) {
    if (rest.length > 0) yield* expandFrom(`${prefix}${name}/`, rest);
    else yield prefix + name;
  }
}

function namesFitting(prefix: string, segment: string): string[] {
  if (attempt(() => files.lstat(prefix + segment || "/"))) return [segment];
  if (!isPattern(segment)) return [];
  const expression = compile(segment);
  // As in a shell, hidden files must be asked for by their dot.
  return entriesOf(prefix).map(({ name }) => name)
    .filter((name) => expression.test(name.normalize()) && (name[0] !== "." || segment[0] === "."));
}

/** The paths that a pattern fits, sorted. */
export function expandPattern(pattern: string): string[] {
  // Starting at the first wildcard asks for no permission above it.
  const path = withSlashes(pattern);
  const { folder } = splitPath(path.replace(/[*?[{].*/s, "*"));
  return [...expandFrom(folder, path.slice(folder.length).split("/"))].sort();
}
