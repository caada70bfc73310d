// Derives the codec's tables from their definitions. `deno task build` runs this.
import { tabulate } from "../../../_core/_generators/emit.ts";
import { type HuffmanTable, tableFromLengths } from "../huffman.ts";
import { decoderTables } from "./decoder_tables.ts";
import { DCT_SCALE, encoderTables } from "./encoder_tables.ts";
import * as standard from "./definitions.ts";

/** The two AC symbols without a value: end of block, and a run of 16 zeros (T.81 F.1.2.2.1). */
const EOB = 0x00;
const ZRL = 0xf0;

function standardHuffmanTables(): { dc: HuffmanTable[]; ac: HuffmanTable[] } {
  const ac = standard.AC_CODE_LENGTHS.map(({ endOfBlock, sixteenZeros, pairs }) =>
    tabulate(256, (symbol) => {
      const run = symbol >> 4;
      const size = symbol & 15;
      if (symbol === EOB) return endOfBlock;
      if (symbol === ZRL) return sixteenZeros;
      return size === 0 || size > 10 ? 0 : pairs[run]?.[size - 1] ?? 16;
    })
  );
  return { dc: standard.DC_CODE_LENGTHS.map(tableFromLengths), ac: ac.map(tableFromLengths) };
}

/** Generated sources by path. */
export function generateJpegTables(): Record<string, string> {
  const constants = {
    ZIGZAG: standard.ZIGZAG,
    DCT_SCALE,
    STANDARD_STEPS: [standard.LUMA_STEPS, standard.CHROMA_STEPS]
      .map((steps) => standard.ZIGZAG.map((index) => steps[index])),
    STANDARD_HUFFMAN: standardHuffmanTables(),
  };
  return {
    "jpeg/_format/tables.generated.ts": Object.entries(constants)
      .map(([name, value]) => `export const ${name} = ${JSON.stringify(value)};`).join("\n"),
    "jpeg/_encoder/_wasm/encoder_tables.generated.ts": encoderTables(),
    "jpeg/_decoder/_wasm/decoder_tables.generated.ts": decoderTables(),
  };
}
