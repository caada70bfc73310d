// A released name must never vanish. A new one is added here, on purpose.
import assert from "node:assert/strict";
import { pipe, ROOT } from "./harness/programs.ts";

const EXPORTS = {
  "jpeg/mod.ts": {
    values: `JpegError decodeJpeg encodeJpeg encodeJpegStream recodeJpeg`,
    types:
      `CanvasPixels DecodeOptions DecodedJpeg Density Effort EncodeOptions JpegErrorCode JpegMetadata
      PixelFormat PixelStrips Pixels RecodeOptions Subsampling`,
  },
  "image_loader/mod.ts": {
    values: `ImageError loadImage probeImage sniffFormat`,
    types: `ImageErrorCode ImageFormat ImageInfo ImageInput LoadOptions LoadedImage ProbeOptions`,
  },
  "convert/mod.ts": {
    values: `ConvertError IMAGE_OPTIONS POOL_OPTIONS Pool convert convertFiles countFiles
      parseOption runTasks safeJpegName sweepTemporaryFiles toJpeg`,
    types: `ConvertErrorCode ConvertFilesOptions ConvertOptions Converted ImageOptions Job
      JobConverted JobFailed JobPlanned JobResult JobRunner JobSkipped JpegFile NoticeOptions OnPage
      OptionSpec OptionSpecs Outcome PoolOptions RunOptions Summary Task`,
  },
  "convert/queue/mod.ts": {
    values: `connectQueue startWorker`,
    types: `QueueOptions QueueWorkerOptions`,
  },
  "crawler/mod.ts": {
    values: `CrawlError decodePage fetchImages findImages`,
    types: `CrawlErrorCode CrawlOptions FetchedImage FindOptions FoundImage`,
  },
  "http/mod.ts": {
    values: `HttpClient HttpError Router StaticFiles attachment basicGuard bearerGuard compress
      eventStream limitRequests listen listenHttp1 logRequests readBytes readChunks
      readForm readJson readParts readRanges redactUrl resolveUrl sendFile upgradeWebSocket`,
    types: `AfterHook Auth BodyLimits ByteRange ClientOptions Coding Connection Context
      CookieStore ErrorHook EventOptions Exchange FormPart Handler Hook Http1Options
      HttpErrorCode ListenOptions LogEntry OutgoingEvent Progress Query RangePart
      ReceivedEvent RequestLimits RequestOptions ResolveOptions RouteHandler
      SendFileOptions Server SharedOptions StaticOptions Timeouts TlsOptions Upgrade
      UpgradeOptions`,
  },
};

async function exportsOf(path: string) {
  const json = await pipe(Deno.execPath(), ["doc", "--json", path], undefined, ROOT);
  const [{ symbols }] = Object.values(JSON.parse(new TextDecoder().decode(json)).nodes);
  const names = symbols.filter(({ declarations }) => declarations[0].declarationKind === "export")
    .map(({ name }) => name).sort();
  const values = Object.keys(await import(`../${path}`));
  return { values, types: names.filter((name) => !values.includes(name)) };
}

const words = (text: string) => text.split(/\s+/).filter(Boolean);

Deno.test("each mod.ts exports the values and the types that it did", async () => {
  for (const [path, { values, types }] of Object.entries(EXPORTS)) {
    assert.deepEqual(await exportsOf(path), { values: words(values), types: words(types) }, path);
  }
});

Deno.test("the root mod.ts exports them all", async () => {
  const all = (kind: string) =>
    Object.values(EXPORTS).flatMap((names) => words(names[kind])).sort();
  assert.deepEqual(await exportsOf("mod.ts"), { values: all("values"), types: all("types") });
});
