// A browser encodes a link's query in the page's own encoding (URL standard, "query state").

/** By encoding, each character's bytes, percent-encoded. */
const TABLES = new Map<string, Map<string, string>>();
/** For those with two-byte characters: whether a first byte is written, and not only read. */
const IS_LEAD: Record<string, (byte: number) => boolean> = {
  "big5": (byte) => byte >= 0xa1,
  "euc-jp": (byte) => byte !== 0x8f,
  "euc-kr": () => true,
  "gb18030": () => true,
  "gbk": () => true,
  "shift_jis": (byte) => byte < 0xed || byte >= 0xfa,
};
const FIRST_TRAIL = 0x40;

function percentEncoded(byte: number): string {
  const isPlain = byte < 0x7f;
  return isPlain ? String.fromCharCode(byte) : `%${byte.toString(16).toUpperCase()}`;
}

/** The platform can only decode these, so the table is what it makes of every byte and pair. */
function tableOf(encoding: string): Map<string, string> {
  const decoder = new TextDecoder(encoding);
  const table = new Map<string, string>();
  const add = (...bytes: number[]): void => {
    const character = decoder.decode(Uint8Array.from(bytes));
    if (character.includes("\ufffd") || table.has(character)) return;
    table.set(character, bytes.map(percentEncoded).join(""));
  };
  for (let lead = 0x80; lead <= 0xff; lead++) {
    add(lead);
    if (!IS_LEAD[encoding]?.(lead)) continue;
    for (let trail = FIRST_TRAIL; trail < 0xff; trail++) add(lead, trail);
  }
  return table;
}

/** The standard name of an encoding that queries are written in; `undefined` if they are UTF-8. */
export function legacyEncoding(label: string | undefined): string | undefined {
  try {
    const { encoding } = new TextDecoder(label);
    return /^(utf|iso-2022)/.test(encoding) ? undefined : encoding;
  } catch {
    return undefined;
  }
}

/** A link whose query is ASCII. What the encoding lacks becomes a character reference. */
export function encodeQuery(link: string, encoding: string): string {
  const start = link.indexOf("?");
  if (start < 0) return link;
  const query = link.slice(start).replace(/\P{ASCII}/gu, (character) => {
    if (!TABLES.has(encoding)) TABLES.set(encoding, tableOf(encoding));
    return TABLES.get(encoding)!.get(character) ?? `%26%23${character.codePointAt(0)}%3B`;
  });
  return link.slice(0, start) + query;
}
