// Tells what comes with a picture from what its file says, without reading that.
import { hasSignature } from "../../_core/bytes.ts";
import type { Extra } from "../left_out.ts";

/** How Google's XMP names each. */
const IN_XMP: [Extra, RegExp][] = [
  ["video", /:(MotionPhoto|MicroVideo)(\s*=\s*["']|>)1/],
  ["depth map", /GDepth:(Data|Format)|:Semantic(\s*=\s*["']|>)Depth/],
  ["second image", /GImage:(Data|Mime)/],
  ["sound", /GAudio:(Data|Mime)/],
];
/** Samsung appends named blocks and then their directory, which ends with this. */
const SAMSUNG_END = "SEFT";
const SAMSUNG_ENTRY_BYTES = 12;
const IN_SAMSUNG: [Extra, RegExp][] = [
  ["video", /^MotionPhoto_Data/],
  ["depth map", /^DualShot_DepthMap/],
  ["second image", /^DualShot_\d/],
  ["sound", /^SoundShot_\d/],
];

function samsungBlockNames(file: Uint8Array): string[] {
  if (!hasSignature(file, SAMSUNG_END, file.length - 4)) return [];
  const word = (at: number): number =>
    file.subarray(at, at + 4).reduceRight((sum, byte) => 256 * sum + byte, 0);
  const directory = file.length - 8 - word(file.length - 8);
  if (!hasSignature(file, "SEFH", directory)) return [];
  const count = Math.min(word(directory + 8), 256);
  return Array.from({ length: count }, (_, i) => {
    // An entry says how far before the directory its block is, whose name follows 8 bytes.
    const block = directory - word(directory + SAMSUNG_ENTRY_BYTES * (i + 1) + 4);
    return String.fromCharCode(...file.subarray(block + 8).subarray(0, 32));
  });
}

/** `known`, and the extras that a file's XMP or its end speaks of; each once. */
export function findExtras(file: Uint8Array, xmp: Uint8Array | undefined, known: Extra[]): Extra[] {
  const text = xmp ? new TextDecoder().decode(xmp.slice()) : "";
  const names = samsungBlockNames(file);
  const found = [
    ...IN_XMP.filter(([, pattern]) => pattern.test(text)),
    ...IN_SAMSUNG.filter(([, pattern]) => names.some((name) => pattern.test(name))),
  ];
  return [...new Set([...known, ...found.map(([extra]) => extra)])];
}
