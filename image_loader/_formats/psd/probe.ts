import { ByteReader } from "../../../_core/bytes.ts";
import { iptcFrom } from "../../_metadata/iptc.ts";
import { imageFacts, type Probing, readHeaderBytes, span } from "../../probing.ts";
import { MODE, readSections, RESOURCE } from "./sections.ts";

const HEADER_BYTES = 26;
const AT = { height: 14, width: 18 };
const LENGTH_BYTES = 4;
/** The count of layers, whose sign tells of transparency, is this near to the start of their section. */
const LAYERS_START_BYTES = 1024;
/** The channels that hold colours, by mode. The other modes have one. */
const COLOUR_CHANNELS = {
  [MODE.RGB]: 3,
  [MODE.LAB]: 3,
  [MODE.CMYK]: 4,
  [MODE.MULTICHANNEL]: Infinity,
};

/** Probes a PSD or a PSB. */
export function* probe(bytes: Uint8Array): Probing {
  const header = yield* readHeaderBytes(bytes, HEADER_BYTES, "PSD");
  yield { width: header.getUint32(AT.width), height: header.getUint32(AT.height) };
  const reader = new ByteReader(bytes, HEADER_BYTES);
  for (const _section of ["palette", "resources"]) {
    yield span(reader.offset, LENGTH_BYTES);
    reader.take(reader.uint(LENGTH_BYTES));
  }
  yield span(0, reader.offset + LAYERS_START_BYTES);
  const sections = readSections(bytes);
  const { mode, channels, depth, resources, resourceBytes, isTransparent } = sections;
  return imageFacts(sections, {
    bitDepth: depth,
    hasAlpha: isTransparent && channels > (COLOUR_CHANNELS[mode] ?? 1),
    isHdr: depth === 32,
    metadata: () => ({
      exif: resources.get(RESOURCE.EXIF),
      xmp: resources.get(RESOURCE.XMP),
      iptc: iptcFrom(resourceBytes),
    }),
  });
}
