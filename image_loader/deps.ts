// Each library is loaded when a file first needs it. `_host/libraries.ts` says where they come from.
import { explainingPolicy, isRefusal } from "../_core/refusal.ts";
import { host, LIBRARIES, type LibraryName } from "../_host/mod.ts";
import type { Deadline } from "./deadline.ts";
import { ImageError, NOT_FETCHED } from "./error.ts";

/** Deno colours its messages for a terminal. */
const COLOURS = /\p{Cc}\[[\d;]*m/gu;

/** Loads a library for a job, whose deadline waits for that. */
type Importer<Library> = (deadline: Deadline) => Promise<Library>;

/** Remembers a loader's result, unless it fails. */
function once<Args extends unknown[], Result>(
  load: (...args: Args) => Promise<Result>,
): (...args: Args) => Promise<Result> {
  let loading: Promise<Result> | undefined;
  return (...args) =>
    loading ??= load(...args).catch((error) => {
      loading = undefined;
      throw explainingPolicy(error);
    });
}

async function load<Exports>(
  name: LibraryName,
  deadline: Deadline,
): Promise<{ exports: Exports; wasm: Uint8Array<ArrayBuffer> }> {
  const specifier = LIBRARIES[name].package;
  try {
    const { exports, wasm } = await deadline.pauseFor(specifier, () => host.loadLibrary(name));
    return { exports: exports as Exports, wasm };
  } catch (cause) {
    if (isRefusal(cause)) {
      const reason = `its decoder, ${specifier}, cannot run here. ${cause.message}`;
      throw new ImageError("unsupported", "image", reason, { cause });
    }
    const detail = (cause as Error).message.replace(COLOURS, "").trim().split("\n").at(-1)!.trim();
    const reason = `its decoder, ${specifier}, ${NOT_FETCHED} (${detail}); try again while online`;
    throw new ImageError("unsupported", "image", reason, { cause });
  }
}

/** ImageMagick's API. */
export type Magick = typeof import("npm:@imagemagick/magick-wasm@0.0.43");

/** ImageMagick, under the security policy of the first call. */
export const importMagick: (deadline: Deadline, policy: string) => Promise<Magick> = once(
  async (deadline, policy) => {
    const { exports: magick, wasm } = await load<Magick>("magick", deadline);
    const configuration = magick.ConfigurationFiles.default;
    configuration.policy.data = policy;
    await magick.initializeImageMagick(wasm, configuration);
    return magick;
  },
);

type Resvg = typeof import("npm:@resvg/resvg-wasm@2.6.2");

/** The SVG renderer. It has no access to files or the network. */
export const importResvg: Importer<Resvg> = once(async (deadline) => {
  const { exports: resvg, wasm } = await load<Resvg>("resvg", deadline);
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
export const importLcms: Importer<Lcms> = once(async (deadline) => {
  const { exports: { instantiate }, wasm } = await load<typeof import("npm:lcms-wasm@1.0.5")>(
    "lcms",
    deadline,
  );
  return await instantiate({
    wasmBinary: wasm,
    locateFile: String,
    print: () => {},
    printErr: () => {},
  });
});

/** jxl-oxide's API. */
export type JxlOxide = typeof import("npm:jxl-oxide-wasm@0.12.5");

/** jxl-oxide, which gives all the bits of an HDR picture, and any frame of an animation. */
export const importJxl: Importer<JxlOxide> = once(async (deadline) => {
  const { exports, wasm } = await load<JxlOxide>("jxl", deadline);
  await exports.default({ module_or_path: wasm });
  return exports;
});

type Brotli = typeof import("npm:brotli-dec-wasm@2.3.2/web");

/** A Brotli decoder, which Node 20 has only outside the web's API, and some browsers not at all. */
export const importBrotli: Importer<Brotli> = once(async (deadline) => {
  const { exports, wasm } = await load<Brotli>("brotli", deadline);
  await exports.default({ module_or_path: wasm });
  return exports;
});

/** A Zstandard decoder's API. */
export type Zstd = typeof import("npm:fzstd@0.1.1");

/** A Zstandard decoder. */
export const importZstd: Importer<Zstd> = once(async (deadline) =>
  (await load<Zstd>("zstd", deadline)).exports
);
