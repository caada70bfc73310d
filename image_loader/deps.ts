// Each library is loaded when a file first needs it, and only once in a thread.

/** Remembers a loader's result. */
export function once<T>(load: () => Promise<T>): () => Promise<T> {
  let loading: Promise<T> | undefined;
  return () => loading ??= load();
}

function readPackageFile(specifier: string): Uint8Array<ArrayBuffer> {
  return Deno.readFileSync(new URL(import.meta.resolve(specifier)));
}

/** ImageMagick's API. */
export type Magick = typeof import("npm:@imagemagick/magick-wasm@0.0.43");

/** Starts ImageMagick under a security policy. */
export async function importMagick(policy: string): Promise<Magick> {
  const magick = await import("npm:@imagemagick/magick-wasm@0.0.43");
  const configuration = magick.ConfigurationFiles.default;
  configuration.policy.data = policy;
  const wasm = readPackageFile("npm:@imagemagick/magick-wasm@0.0.43/magick.wasm");
  await magick.initializeImageMagick(wasm, configuration);
  return magick;
}

/** libwebp's decoder. */
export const importWebp: () => Promise<(file: ArrayBuffer) => Promise<ImageData>> = once(
  async () => {
    const webp = await import("npm:@jsquash/webp@1.5.0/decode.js");
    const wasm = readPackageFile("npm:@jsquash/webp@1.5.0/codec/dec/webp_dec.wasm");
    await (webp.init as (module: unknown) => Promise<void>)(new WebAssembly.Module(wasm));
    return webp.default;
  },
);

/** The SVG renderer. It has no access to files or the network. */
export const importResvg: () => Promise<typeof import("npm:@resvg/resvg-wasm@2.6.2")> = once(
  async () => {
    const resvg = await import("npm:@resvg/resvg-wasm@2.6.2");
    await resvg.initWasm(readPackageFile("npm:@resvg/resvg-wasm@2.6.2/index_bg.wasm"));
    return resvg;
  },
);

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
  const { instantiate } = await import("npm:lcms-wasm@1.0.5");
  const wasmBinary = readPackageFile("npm:lcms-wasm@1.0.5/dist/lcms.wasm");
  return await instantiate({ wasmBinary, print: () => {}, printErr: () => {} });
});
