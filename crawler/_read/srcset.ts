// The `parse-srcset` package logs to the console on a bad descriptor, and drops the candidate.

/** One of the files that a picture comes in. */
export interface Candidate {
  link: string;
  /** Its width, from a `w` descriptor. */
  width?: number;
  /** Its density, from an `x` descriptor. */
  density?: number;
}

/** What descriptors say, or `undefined` if a browser drops their candidate. */
function readDescriptors(text: string): Omit<Candidate, "link"> | undefined {
  const values: Record<string, number> = {};
  for (const word of text.split(/[\t\n\f\r ]+/).filter(Boolean)) {
    const unit = word.at(-1)!;
    const isValid = /^(0*[1-9]\d*[wh]|(\d+|\d*\.\d+)(e[+-]?\d+)?x)$/.test(word);
    if (!isValid || unit in values) return undefined;
    values[unit] = Number(word.slice(0, -1));
  }
  const isMixed = "x" in values && "w" in values || "h" in values && !("w" in values);
  return isMixed ? undefined : { width: values.w, density: values.x };
}

/**
 * A `srcset`'s candidates, by HTML's "parse a srcset attribute". A URL runs to white space, so it
 * may hold commas, but not end in one.
 */
export function parseSrcset(srcset: string): Candidate[] {
  const candidates: Candidate[] = [];
  const link = /[^\t\n\f\r ,][^\t\n\f\r ]*/g;
  const untilComma = /[^,]*/y;
  for (let match; (match = link.exec(srcset));) {
    let end = match[0].length;
    while (match[0][end - 1] === ",") end--;
    untilComma.lastIndex = link.lastIndex;
    const rest = end < match[0].length ? "" : untilComma.exec(srcset)![0];
    link.lastIndex += rest.length;
    const descriptors = readDescriptors(rest);
    if (descriptors) candidates.push({ link: match[0].slice(0, end), ...descriptors });
  }
  return candidates;
}
