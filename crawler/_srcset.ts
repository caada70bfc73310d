// The `parse-srcset` package logs to the console on a bad descriptor, and drops the candidate.

/** One of the files that a picture comes in. */
export interface Candidate {
  link: string;
  /** Its width, from a `w` descriptor. */
  width?: number;
  /** Its density, from an `x` descriptor. */
  density?: number;
}

/** A `srcset`'s candidates. A URL runs to white space, so it may hold commas, but not end in one. */
export function parseSrcset(srcset: string): Candidate[] {
  const candidates: Candidate[] = [];
  const link = /[^\t\n\f\r ,][^\t\n\f\r ]*/g;
  const descriptors = /[^,]*/y;
  for (let match; (match = link.exec(srcset));) {
    let end = match[0].length;
    while (match[0][end - 1] === ",") end--;
    descriptors.lastIndex = link.lastIndex;
    const rest = end < match[0].length ? "" : descriptors.exec(srcset)![0];
    link.lastIndex += rest.length;
    const [width, density] = [/\s(\d+)w/i, /\s([\d.]+)x/i].map((form) =>
      Number(form.exec(rest)?.[1]) || undefined
    );
    candidates.push({ link: match[0].slice(0, end), width, density });
  }
  return candidates;
}
