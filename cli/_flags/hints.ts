// What to say about a flag that we do not have.

/** Our flags, and what other tools call them. */
const SYNONYMS: Record<string, string[]> = {
  "--max-width": ["width", "w", "resize-width"],
  "--max-height": ["height", "resize-height"],
  "--max-width or --max-height": ["resize", "size", "geometry", "fit", "dimensions"],
  "--max-bytes": ["max-size", "target-size", "filesize", "file-size", "extent"],
  "--output": ["out", "outdir", "out-dir", "output-dir", "outfile", "dest", "dir", "path", "d"],
  "--overwrite": ["force", "f", "y", "replace", "clobber"],
  "--keep-both": ["rename", "backup"],
  "--recursive": ["R", "recurse", "subfolders"],
  "--jobs": ["threads", "workers", "parallel", "concurrency"],
  "--strip": ["strip-all", "no-metadata", "remove-metadata", "no-exif"],
  "--strip-gps": ["remove-gps", "no-gps", "remove-location", "no-location", "strip-location"],
  "--name": ["template", "rename-to", "filename", "pattern"],
  "--delete-sources": ["delete", "rm", "remove", "remove-source-files", "delete-originals"],
  "--info": ["identify", "probe"],
  "--subsampling": ["sampling-factor", "sample", "chroma", "chroma-subsampling"],
  "--progressive": ["interlace"],
  "--effort": ["optimize", "optimise", "mozjpeg", "speed"],
  "--background": ["bg", "flatten"],
  "--dry-run": ["n", "simulate"],
  "--quiet": ["silent"],
  "--exclude": ["ignore", "skip"],
  "--files-from": ["from-file", "input-file", "list"],
  "--version": ["V"],
};

function wordOf(flag: string): string {
  return flag.replace(/^-+/, "");
}

function byMeaning(word: string, known: string[]): string | undefined {
  if (known.includes(`--${word}`)) return `--${word}`;
  const [ours] = Object.entries(SYNONYMS).find(([, words]) => words.includes(word)) ?? [];
  return ours && known.includes(ours.split(" ")[0]) ? ours : undefined;
}

/** How many letters must be added, dropped, changed or swapped to make `b` of `a`. */
function editDistance(a: string, b: string): number {
  const costs = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const changed = costs[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1);
      const isSwap = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      const swapped = isSwap ? costs[i - 2][j - 2] + 1 : Infinity;
      row.push(Math.min(changed, swapped, costs[i - 1][j] + 1, row[j - 1] + 1));
    }
    costs.push(row);
  }
  return costs[a.length][b.length];
}

function bySpelling(word: string, known: string[]): string | undefined {
  if (word.length < 3) return undefined;
  const long = known.filter((flag) => flag.startsWith("--"));
  const distances = long.map((flag) => editDistance(word.toLowerCase(), wordOf(flag)));
  const least = Math.min(word.length > 6 ? 2 : 1, ...distances);
  const near = long.filter((_, i) => distances[i] === least);
  const begun = long.filter((flag) => flag.startsWith(`--${word}`));
  return (near.length > 0 ? near : begun).join(" or ") || undefined;
}

/** Whether an argument such as `-quality` is a whole word, as ImageMagick's flags are. */
export function isLongFlagWithOneDash(argument: string, known: string[]): boolean {
  const word = /^-([a-z][a-z-]{2,})(=|$)/.exec(argument)?.[1];
  return word !== undefined && byMeaning(word, known) !== undefined;
}

/** The message for a flag that is not among those `known`. */
export function unknownFlag(flag: string, known: string[]): string {
  const word = wordOf(flag).split("=")[0];
  const meant = byMeaning(word, known) ?? bySpelling(word, known);
  if (meant) return `Unknown flag ${flag}: did you mean ${meant}?`;
  const looksLikeFile = /\.\w+$/.test(flag);
  const advice = looksLikeFile ? "put -- before a name that starts with a dash" : "see --help";
  return `Unknown flag ${flag}: ${advice}`;
}
