import { table, tabulate, ZERO_BYTE } from "./emit.ts";

/** The source of `_wasm/byte_masks.generated.ts`, which several modules' kernels share. */
export function byteMasks(): string {
  const mask = (name: string, at: (byte: number) => number): string =>
    table(name, "u8", tabulate(16, at));
  return [
    mask("REVERSE_BYTES", (byte) => 15 - byte),
    mask("REVERSE_LANES", (byte) => byte ^ 14),
    mask("SPREAD_ALPHA", (byte) => byte | 3),
    mask("DROP_FOURTH", (byte) => byte < 12 ? byte + Math.floor(byte / 3) : ZERO_BYTE),
    mask("ALL_ONES", () => 255),
  ].join("\n");
}
