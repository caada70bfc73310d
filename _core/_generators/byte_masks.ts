import { table, tabulate, ZERO_BYTE } from "./emit.ts";

/** For each 16 bytes of 8 pixels: a mask for two channels in one vector, and one for the third. */
function interleaving(): number[] {
  return [0, 16].flatMap((start) =>
    [false, true].flatMap((isThird) =>
      tabulate(16, (byte) => {
        const pixel = Math.floor((start + byte) / 3);
        const channel = (start + byte) % 3;
        return pixel < 8 && (channel === 2) === isThird ? 8 * (channel & 1) + pixel : ZERO_BYTE;
      })
    )
  );
}

/** The mask that moves a vector up by `bytes`, and fills in zeros. */
function movedUp(bytes: number): number[] {
  return tabulate(16, (byte) => byte < bytes ? ZERO_BYTE : byte - bytes);
}

/** The source of `_wasm/byte_masks.generated.ts`, which several modules' kernels share. */
export function byteMasks(): string {
  const mask = (name: string, at: (byte: number) => number): string =>
    table(name, "u8", tabulate(16, at));
  return [
    mask("REVERSE_BYTES", (byte) => 15 - byte),
    mask("REVERSE_LANES", (byte) => byte ^ 14),
    mask("SPREAD_ALPHA", (byte) => byte | 3),
    mask("SPREAD_SECOND", (byte) => byte & ~3 | 1),
    mask("SWAP_FIRST_AND_THIRD", (byte) => byte % 2 === 0 ? byte ^ 2 : byte),
    mask("DROP_FOURTH", (byte) => byte < 12 ? byte + Math.floor(byte / 3) : ZERO_BYTE),
    table("INTERLEAVE", "u8", interleaving()),
    table("RGB_LATER", "u8", [1, 2, 4].flatMap((pixels) => movedUp(3 * pixels))),
    mask("SPREAD_FIFTH_RGB", (byte) => 12 + byte % 3),
    mask("ALL_ONES", () => 255),
  ].join("\n");
}
