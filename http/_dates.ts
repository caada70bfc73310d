// The three forms of an HTTP-date (RFC 9110 section 5.6.7). All are in GMT. `Date.parse` alone
// would read the third as local time, and would take almost anything, such as "1.5", for a date.

const IMF_FIXDATE = /^[a-z]{3}, \d\d? [a-z]{3} \d{4} \d\d:\d\d:\d\d (GMT|UTC|\+0000)$/i;
const RFC_850 = /^[a-z]+, \d\d-[a-z]{3}-\d\d(\d\d)? \d\d:\d\d:\d\d GMT$/i;
const ASCTIME = /^[a-z]{3} [a-z]{3} +\d\d? \d\d:\d\d:\d\d \d{4}$/i;

/** Milliseconds since 1970, or `NaN` if the field is missing or holds no date. */
export function parseHttpDate(field: string | null | undefined): number {
  const text = field ?? "";
  if (IMF_FIXDATE.test(text) || RFC_850.test(text)) return Date.parse(text);
  return ASCTIME.test(text) ? Date.parse(`${text} GMT`) : NaN;
}
