// Each library is loaded when a file first needs it. `_host/libraries.ts` says where they come from.
import { host, LIBRARIES, type LibraryName } from "../_host/mod.ts";
import { offTheClock } from "./deadline.ts";
import { ImageError } from "./error.ts";

/** Remembers a loader's result, unless it fails. */
export function once<T>(load: () => Promise<T>): () => Promise<T> {
  let loading: Promise<T> | undefined;
  return () =>
    loading ??= load().catch((error) => {
      loading = undefined;
      throw error;
    });
}

async function load<Exports>(
  name: LibraryName,
): Promise<{ exports: Exports; wasm: Uint8Array<ArrayBuffer> }> {
  const specifier = LIBRARIES[name].package;
  try {
    const { exports, wasm } = await offTheClock(specifier, () => host.loadLibrary(name));
    return { exports: exports as Exports, wasm };
  } catch (cause) {
    const detail = (cause as Error).message.trim().split("\n").at(-1)!.trim();
    const reason = `its decoder, ${specifier}, is not on this machine and could not be fetched ` +
      `(${detail}); try again while online`;
    throw new ImageError("unsupported", "image", reason, { cause });
  }
}

/** ImageMagick's API. */
export type Magick = typeof import("npm:@imagemagick/magick-wasm@0.0.43");

/** Starts ImageMagick under a security policy. */
export async function importMagick(policy: string): Promise<Magick> {
  const { exports: magick, wasm } = await load<Magick>("magick");
  const configuration = magick.ConfigurationFiles.default;
  configuration.policy.data = policy;
  await magick.initializeImageMagick(wasm, configuration);
  return magick;
}

type Webp = typeof import("npm:@jsquash/webp@1.5.0/codec/dec/webp_dec.js");

/** libwebp's decoder. */
export const importWebp: () => Promise<(file: ArrayBuffer) => Promise<ImageData>> = once(
  async () => {
    const { exports, wasm } = await load<Webp>("webp");
    const start = exports.default as unknown as (
      settings: object,
    ) => Promise<{ decode(file: ArrayBuffer): ImageData | null }>;
    // Left to itself, it would look for its file beside a script that may have no address.
    const webp = await start({ noInitialRun: true, wasmBinary: wasm, locateFile: String });
    return (file) => {
      const image = webp.decode(file);
      return image ? Promise.resolve(image) : Promise.reject(new Error("Decoding error"));
    };
  },
);

type Resvg = typeof import("npm:@resvg/resvg-wasm@2.6.2");

/** The SVG renderer. It has no access to files or the network. */
export const importResvg: () => Promise<Resvg> = once(async () => {
  const { exports: resvg, wasm } = await load<Resvg>("resvg");
  await resvg.initWasm(wasm);
  return resvg;
});

/** The part of Little CMS's C interface that we call. */
export interface Lcms {
  HEAPU8: Uint8Array;
  _malloc(size: number): number;
  _free(address: number): void;
  _cmsOpenProfileFromMem(address: number, size: number): number;
  _cmsCreate_sRGBProfile(): number;
  _cmsCloseProfile(profile: number): void;
  _cmsCreateTransform(
    from: number,
    fromFormat: number,
    to: number,
    toFormat: number,
    intent: number,
    flags: number,
  ): number;
  _cmsDoTransform(transform: number, from: number, to: number, pixels: number): void;
  _cmsDeleteTransform(transform: number): void;
}

/** Little CMS. */
export const importLcms: () => Promise<Lcms> = once(async () => {
  const { exports: { instantiate }, wasm } = await load<typeof import("npm:lcms-wasm@1.0.5")>(
    "lcms",
  );
  return await instantiate({
    wasmBinary: wasm,
    locateFile: String,
    print: () => {},
    printErr: () => {},
  });
});

/** libavif, which gives all the bits of an HDR picture. */
export const importAvif: () => Promise<{
  decode(file: Uint8Array, depth: 16): { width: number; height: number; data: Uint16Array } | null;
}> = once(async () => {
  const { exports, wasm } = await load<
    typeof import("npm:@jsquash/avif@2.1.1/codec/dec/avif_dec.js")
  >("avif");
  const start = exports.default as unknown as (settings: object) => ReturnType<typeof importAvif>;
  return await start({ noInitialRun: true, wasmBinary: wasm, locateFile: String });
});

/** jxl-oxide's API. */
export type JxlOxide = typeof import("npm:jxl-oxide-wasm@0.12.5");

/** jxl-oxide, which gives all the bits of an HDR picture, and any frame of an animation. */
export const importJxl: () => Promise<JxlOxide> = once(async () => {
  const { exports, wasm } = await load<JxlOxide>("jxl");
  await exports.default({ module_or_path: wasm });
  return exports;
});

type Brotli = typeof import("npm:brotli-dec-wasm@2.3.2/web");

/** A Brotli decoder, which Node 20 has only outside the web's API, and some browsers not at all. */
export const importBrotli: () => Promise<Brotli> = once(async () => {
  const { exports, wasm } = await load<Brotli>("brotli");
  await exports.default({ module_or_path: wasm });
  return exports;
});

/** A Zstandard decoder's API. */
export type Zstd = typeof import("npm:fzstd@0.1.1");

/** A Zstandard decoder. */
export const importZstd: () => Promise<Zstd> = once(async () => (await load<Zstd>("zstd")).exports);
