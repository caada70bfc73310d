// Each library is downloaded and loaded when a file first needs it. The specifiers are constants
// because Deno resolves every literal one at each start, which would add 35 ms to any job.
import { host } from "../_host/mod.ts";
import { offTheClock } from "./deadline.ts";
import { ImageError } from "./error.ts";

const MAGICK = "npm:@imagemagick/magick-wasm@0.0.43";
const WEBP = "npm:@jsquash/webp@1.5.0";
const RESVG = "npm:@resvg/resvg-wasm@2.6.2";
const LCMS = "npm:lcms-wasm@1.0.5";

/** Remembers a loader's result, unless it fails. */
export function once<T>(load: () => Promise<T>): () => Promise<T> {
  let loading: Promise<T> | undefined;
  return () =>
    loading ??= load().catch((error) => {
      loading = undefined;
      throw error;
    });
}

async function importPackage<T>(specifier: string, file = ""): Promise<T> {
  try {
    return await offTheClock(specifier, () => import(specifier + file));
  } catch (cause) {
    const detail = (cause as Error).message.trim().split("\n").at(-1)!.trim();
    const reason = `its decoder, ${specifier}, is not on this machine and could not be fetched ` +
      `(${detail}); run this again while online, or "deno cache ${specifier}"`;
    throw new ImageError("unsupported", "image", reason, { cause });
  }
}

/** ImageMagick's API. */
export type Magick = typeof import("npm:@imagemagick/magick-wasm@0.0.43");

/** Starts ImageMagick under a security policy. */
export async function importMagick(policy: string): Promise<Magick> {
  const magick = await importPackage<Magick>(MAGICK);
  const configuration = magick.ConfigurationFiles.default;
  configuration.policy.data = policy;
  const wasm = host.readPackageFile(`${MAGICK}/magick.wasm`);
  await magick.initializeImageMagick(wasm, configuration);
  return magick;
}

/** libwebp's decoder. */
export const importWebp: () => Promise<(file: ArrayBuffer) => Promise<ImageData>> = once(
  async () => {
    const webp = await importPackage<typeof import("npm:@jsquash/webp@1.5.0/decode.js")>(
      WEBP,
      "/decode.js",
    );
    const wasm = host.readPackageFile(`${WEBP}/codec/dec/webp_dec.wasm`);
    await (webp.init as (module: unknown) => Promise<void>)(new WebAssembly.Module(wasm));
    return webp.default;
  },
);

type Resvg = typeof import("npm:@resvg/resvg-wasm@2.6.2");

/** The SVG renderer. It has no access to files or the network. */
export const importResvg: () => Promise<Resvg> = once(async () => {
  const resvg = await importPackage<Resvg>(RESVG);
  await resvg.initWasm(host.readPackageFile(`${RESVG}/index_bg.wasm`));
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
  const { instantiate } = await importPackage<typeof import("npm:lcms-wasm@1.0.5")>(LCMS);
  const wasmBinary = host.readPackageFile(`${LCMS}/dist/lcms.wasm`);
  return await instantiate({ wasmBinary, print: () => {}, printErr: () => {} });
});
