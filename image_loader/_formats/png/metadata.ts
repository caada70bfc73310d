// What a PNG says about its picture, beside its colours.
import { dataView } from "../../../_core/bytes.ts";
import type { JpegMetadata } from "../../../jpeg/mod.ts";
import { type Chunk, findChunk } from "./chunks.ts";
import { decodeRawProfile, decodeText, readTexts } from "./text.ts";

const INCHES_PER_METRE = 100 / 2.54;
const XMP_KEYWORD = "XML:com.adobe.xmp";
/** Blocks; and ImageMagick's notes on the file's times and coding, and its copies of EXIF's tags. */
const NO_PLAIN_TEXT = /^(XML:com\.adobe\.xmp$|Raw profile type |(date|png|jpeg|tiff|icc|exif):)/;

/** A PNG's metadata, without its profile. */
export async function readPngMetadata(chunks: Chunk[]): Promise<JpegMetadata> {
  const texts = readTexts(chunks);
  const find = (keyword: string): Uint8Array | undefined =>
    texts.find(([own]) => own === keyword)?.[1];
  const profile = (name: string): Uint8Array | undefined =>
    decodeRawProfile(find(`Raw profile type ${name}`));
  const phys = findChunk(chunks, "pHYs");
  const perInch = (at: number): number => dataView(phys!).getUint32(at) / INCHES_PER_METRE;
  const metadata: JpegMetadata = {
    exif: findChunk(chunks, "eXIf") ?? profile("exif") ?? profile("APP1"),
    xmp: find(XMP_KEYWORD) ?? profile("xmp"),
    density: phys?.[8] === 1 ? { x: perInch(0), y: perInch(4) } : undefined,
  };
  const iptc = [profile("iptc"), profile("8bim")];
  if (iptc.some(Boolean)) {
    metadata.iptc = (await import("../../_metadata/iptc.ts")).iptcFrom(...iptc);
  }
  const plain = texts.filter(([keyword, content]) =>
    content.length > 0 && !NO_PLAIN_TEXT.test(keyword)
  );
  if (plain.length === 0) return metadata;
  const { withTexts } = await import("../../_metadata/from_texts.ts");
  return withTexts(metadata, plain.map(([keyword, content]) => [keyword, decodeText(content)]));
}
