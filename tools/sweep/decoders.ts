// The independent decoders. Those that are not installed are passed over.
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium, type Page } from "npm:playwright-core@1.66.1";
import { type Appearance, appearanceOf } from "./appearance.ts";

/** Another project's way to show a file. */
export interface Decoder {
  name: string;
  /** The program that it needs. */
  program?: string;
  /** The names of the files that it is asked about. */
  takes: RegExp;
  /** Whether we use it ourselves for some formats, so that it is asked only if no other answers. */
  isLastResort?: boolean;
  /** Whether the size of its picture may be any, so that only the shape counts. */
  isScaled?: boolean;
  /** Returns the path of a file that libvips can show. `folder` is empty, and its own. */
  decode(file: string, folder: string): Promise<string>;
}

const TIME_LIMIT_MILLISECONDS = 60_000;
const RAW = "dng|cr[23w]|nef|nrw|arw|sr[2fw]|raf|orf|rw[2l]|pef|iiq|3fr|kdc|dcr|mrw|erf|mef|mos";
const HEIF = "hei[cf]s?|hif";
const BITMAPS = "bmp|dib|ico|cur|tga|pcx|dds|qoi|exr|hdr|p[abgnpf]m|ps[bd]|jp[2fx]|j2[ck]";
const WEB = "jpe?g|mpo|a?png|gif|webp|tiff?|avifs?";

function named(...extensions: string[]): RegExp {
  return RegExp(`\\.(${extensions.join("|")})$`, "i");
}

function pathOf(program: string): string | undefined {
  const folders = Deno.env.get("PATH")!.split(delimiter);
  return folders.map((folder) => join(folder, program)).find(existsSync);
}

/** A decoder that is a command. In `line`, IN and OUT stand for the two files. */
function command(name: string, takes: RegExp, line: string, extension = "png"): Decoder {
  const [program, ...words] = line.split(" ");
  async function decode(file: string, folder: string): Promise<string> {
    const output = join(folder, `out.${extension}`);
    const args = words.map((word) => word.replace(/IN|OUT/, (at) => at === "IN" ? file : output));
    const signal = AbortSignal.timeout(TIME_LIMIT_MILLISECONDS);
    // Loading sharp points this at a place where an installed libvips finds none of its decoders.
    const { VIPSHOME: _, ...env } = Deno.env.toObject();
    const options = { args, signal, env, clearEnv: true };
    const { success } = await new Deno.Command(program, options).output();
    if (!success) throw new Error(`${name} refuses ${file}`);
    // Of several pictures, each gets a number.
    return existsSync(output) ? output : join(folder, `out-1.${extension}`);
  }
  return { name, program, takes, decode };
}

let opening: Promise<Page> | undefined;

async function openPage(): Promise<Page> {
  const args = ["--host-resolver-rules=MAP * ~NOTFOUND", "--disable-gpu", "--disable-quic"];
  const browser = await chromium.launch({ executablePath: pathOf("chromium"), args });
  return await browser.newPage({ colorScheme: "light" });
}

/** A file as an `img` shows it, which runs no script and fetches nothing. */
async function showInChromium(file: string, folder: string): Promise<string> {
  const page = await (opening ??= openPage());
  const html = join(folder, "page.html");
  Deno.writeTextFileSync(html, `<body style="margin: 0"><img src="${pathToFileURL(file)}">`);
  const path = join(folder, "out.png");
  try {
    await page.goto(pathToFileURL(html).href);
    await page.evaluate("document.images[0].decode()");
    await page.locator("img").screenshot({ path });
    return path;
  } catch (error) {
    // A page that has crashed would refuse every later file.
    await closeDecoders();
    throw error;
  }
}

function chromiumFor(takes: RegExp): Decoder {
  return { name: "chromium", program: "chromium", takes, decode: showInChromium };
}

/** Ends the programs that are still running. */
export async function closeDecoders(): Promise<void> {
  const page = await opening;
  opening = undefined;
  await page?.context().browser()?.close();
}

/** For each kind of file, the most trusted comes first. */
const DECODERS: Decoder[] = [
  { ...chromiumFor(named("svg")), isScaled: true },
  chromiumFor(named("bmp|ico|cur")),
  {
    // Nothing else shows layers as Photoshop does.
    ...command("thumbnail", named("ps[bd]"), "exiftool -b -PhotoshopThumbnail -W OUT IN", "jpg"),
    isScaled: true,
  },
  { name: "sharp", takes: named(WEB, "svgz?"), decode: (file) => Promise.resolve(file) },
  // Unlike libvips, it follows a PNG's gAMA.
  chromiumFor(named("a?png|jpe?g|gif|webp|avif")),
  command("libraw", named(RAW), "dcraw_emu -w -g 2.4 12.92 -T -Z OUT IN", "tif"),
  command("vips", named(HEIF, "jxl|avifs?|jp[2fx]|j2[ck]"), "vips copy IN OUT", "tif"),
  command("heif-convert", named(HEIF), "heif-convert IN OUT"),
  command("avifdec", named("avifs?"), "avifdec IN OUT"),
  command("djxl", named("jxl"), "djxl IN OUT"),
  command("ffmpeg", named(BITMAPS, WEB), "ffmpeg -v error -xerror -i IN -frames:v 1 OUT"),
  {
    ...command("imagemagick", named(BITMAPS, WEB), "convert IN[0] -auto-orient OUT", "tif"),
    isLastResort: true,
  },
];

/** The decoders that can be asked about a file. */
export function decodersFor(file: string): Decoder[] {
  return DECODERS.filter(({ takes, program }) => takes.test(file) && (!program || pathOf(program)));
}

/** The names of the decoders that are not installed. */
export function missingDecoders(): string[] {
  return DECODERS.filter(({ program }) => program && !pathOf(program)).map(({ name }) => name);
}

/** How a decoder shows a file; null if it refuses. */
export async function show(decoder: Decoder, file: string): Promise<Appearance | null> {
  const folder = Deno.makeTempDirSync({ prefix: "sweep-" });
  try {
    return await appearanceOf(await decoder.decode(file, folder));
  } catch {
    return null;
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
}
