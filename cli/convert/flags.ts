import {
  IMAGE_OPTIONS,
  type ImageOptions,
  type OptionSpecs,
  POOL_OPTIONS,
  type PoolOptions,
} from "../../convert/mod.ts";
import { type Shell, SHELLS } from "../_flags/flags.ts";
import type { ReportFlags } from "../_report/reporter.ts";

/** The flags of the main command. */
export interface ConvertFlags extends ImageOptions, PoolOptions, ReportFlags {
  output?: string;
  filesFrom?: string;
  recursive?: boolean;
  exclude?: string[];
  overwrite?: boolean;
  keepBoth?: boolean;
  sync?: boolean;
  info?: boolean;
  completions?: Shell;
  queue?: string;
  main?: boolean;
  minSize?: string;
  numbered?: boolean;
  cookies?: string;
  baseUrl?: string;
  next?: boolean;
  depth?: number;
  maxPages?: number;
  match?: string;
  header?: string[];
  timeout?: number;
  maxDownload?: number;
  allowPrivate?: boolean;
}

/** Their declarations, by heading. */
export const CONVERT_FLAGS: Record<string, OptionSpecs> = {
  Picture: IMAGE_OPTIONS,
  Files: {
    output: {
      type: "text",
      short: "o",
      placeholder: "PATH",
      help: "The output folder, or the .jpg name for one file. All other names are then inputs",
    },
    name: {
      type: "text",
      placeholder: "TEMPLATE",
      help: "Name the outputs with {name}, {date}, {time}, {year}, {month}, {day} and /",
    },
    filesFrom: {
      type: "text",
      placeholder: "LIST",
      help: "Read input names from this file (- for stdin), one per line or NUL-separated",
    },
    recursive: {
      type: "boolean",
      short: "r",
      help: "Convert subfolders too, and keep the folder structure",
    },
    exclude: {
      type: "list",
      placeholder: "GLOB",
      help: "Skip files and folders that match this pattern. May be repeated",
    },
    overwrite: { type: "boolean", help: "Replace existing outputs" },
    keepBoth: {
      type: "boolean",
      help: "If a different image has the output name, use a longer name",
    },
    sync: {
      type: "boolean",
      help: "Flush each file to the disk, and exit with 1 if any image has no JPEG",
    },
    deleteSources: {
      type: "boolean",
      help: "Delete each source once its JPEG is on the disk and has been checked",
    },
    watch: { type: "boolean", help: "Keep running, and convert the files that arrive" },
    dryRun: { type: "boolean", help: "Show what would be converted, and write nothing" },
  },
  "Web pages": {
    main: { type: "boolean", help: "Download only the main pictures, not logos, icons or adverts" },
    minSize: {
      type: "text",
      placeholder: "N|WxH",
      help: "Skip pictures that are narrower or lower than this many pixels",
    },
    numbered: {
      type: "boolean",
      help: "Start each file name with the picture's position on the page",
    },
    next: { type: "boolean", help: "Follow a gallery or an article to its next pages" },
    depth: {
      type: "integer",
      range: [0, Infinity],
      default: 0,
      help: "Follow links on the same site this many levels deep, obeying robots.txt",
    },
    maxPages: { type: "integer", default: 100, help: "Visit at most this many pages" },
    match: {
      type: "text",
      placeholder: "REGEX",
      help: "Download only images whose URL matches this regular expression",
    },
    header: {
      type: "list",
      short: "H",
      placeholder: '"NAME: VALUE"',
      help: "Send this HTTP header. May be repeated",
    },
    cookies: { type: "text", placeholder: "FILE", help: "Send the cookies of this cookies.txt" },
    baseUrl: {
      type: "text",
      placeholder: "URL",
      help: "The original URL of a saved page, to download pictures that were not saved",
    },
    timeout: {
      type: "number",
      range: [0.001, Infinity],
      default: 30,
      placeholder: "SECONDS",
      help: "Fail a download, or a queue that does not answer, after this long",
    },
    maxDownload: { type: "size", default: 128e6, help: "Refuse larger downloads" },
    allowPrivate: { type: "boolean", help: "Allow downloads from private and loopback addresses" },
  },
  Work: {
    ...POOL_OPTIONS,
    queue: {
      type: "text",
      placeholder: "URL",
      help: "Send the images to workers, through this Redis server",
    },
  },
  Output: {
    info: {
      type: "boolean",
      help: "Show each input's format, size, date and camera, and convert nothing",
    },
    json: {
      type: "boolean",
      help: "Print a line of JSON for each file, and one for the summary",
    },
    quiet: { type: "boolean", help: "Print only failures, and images that got no JPEG" },
    completions: {
      type: "choice",
      choices: SHELLS,
      help: "Print a script that completes flags in this shell",
    },
  },
};
