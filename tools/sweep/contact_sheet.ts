// Pictures side by side, for a person to say which is right.
import { Buffer } from "node:buffer";
import { basename } from "node:path";
import sharp, { type OverlayOptions } from "npm:sharp@0.35.6";
import { escapeXml } from "../../image_loader/_metadata/xml.ts";
import { type Appearance, SIDE } from "./appearance.ts";
import type { Finding } from "./verdict.ts";

/** How many files go on one sheet. */
export const FILES_PER_SHEET = 48;

const COLUMNS = 4;
const GAP = 4;
const LINE_HEIGHT = 13;
const LONGEST_NAME = 44;
const CARD = { width: 3 * (SIDE + GAP) + 3 * GAP, height: SIDE + 2 * LINE_HEIGHT + 3 * GAP };

function labelOf({ file, verdict, reference }: Finding): Buffer {
  const lines = [
    basename(file).slice(-LONGEST_NAME),
    `${verdict}: ours | ${reference?.name ?? "none"} | release`,
  ];
  const texts = lines.map((line, i) =>
    `<text y="${(i + 1) * LINE_HEIGHT}">${escapeXml(line)}</text>`
  );
  const size = `width="${CARD.width}" height="${2 * LINE_HEIGHT + GAP}"`;
  return Buffer.from(
    `<svg ${size} font-family="sans-serif" font-size="11">${texts.join("")}</svg>`,
  );
}

function cardOf(finding: Finding, index: number): OverlayOptions[] {
  const left = GAP + index % COLUMNS * CARD.width;
  const top = Math.floor(index / COLUMNS) * CARD.height;
  const place = (appearance: Appearance | null | undefined, column: number): OverlayOptions[] => {
    if (!appearance) return [];
    return [{
      input: Buffer.from(appearance.levels),
      raw: { width: SIDE, height: SIDE, channels: 3 },
      left: left + column * (SIDE + GAP),
      top: top + 2 * LINE_HEIGHT + GAP,
    }];
  };
  const pictures = [finding.ours.appearance, finding.reference?.appearance, finding.release];
  return [{ input: labelOf(finding), left, top }, ...pictures.flatMap(place)];
}

/** Writes a PNG with three pictures for each file: ours, another decoder's, and the release's. */
export async function writeContactSheet(findings: Finding[], path: string): Promise<void> {
  const create = {
    width: GAP + COLUMNS * CARD.width,
    height: Math.ceil(findings.length / COLUMNS) * CARD.height,
    channels: 3,
    background: "#c8d0d8",
  } as const;
  await sharp({ create }).composite(findings.flatMap(cardOf)).png().toFile(path);
}
