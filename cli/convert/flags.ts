import {
  IMAGE_OPTIONS,
  type ImageOptions,
  type OptionSpecs,
  POOL_OPTIONS,
  type PoolOptions,
} from "../../convert/mod.ts";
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
  queue?: string;
  main?: boolean;
  minSize?: string;
  numbered?: boolean;
  cookies?: string;
  baseUrl?: string;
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
      help: "The output folder, or one file's .jpg; every other name is then an input",
    },
    filesFrom: {
      type: "text",
      placeholder: "LIST",
      help: "Read inputs from this file, or - for stdin: a line each, or NUL-separated",
    },
    recursive: { type: "boolean", short: "r", help: "Convert subfolders too, and mirror them" },
    exclude: {
      type: "list",
      placeholder: "GLOB",
      help: "Leave out files and folders that fit; may be repeated",
    },
    overwrite: { type: "boolean", help: "Replace existing outputs" },
    keepBoth: {
      type: "boolean",
      help: "Take a longer name where another picture has the usual one",
    },
    sync: {
      type: "boolean",
      help: "Flush each file to the disk, and exit with 1 if any image has no JPEG",
    },
    dryRun: { type: "boolean", help: "Show what would be converted, and write nothing" },
  },
  "Web pages": {
    main: { type: "boolean", help: "Take only the page's own pictures, not logos and teasers" },
    minSize: {
      type: "text",
      placeholder: "N|WxH",
      help: "Leave out pictures with a shorter side, in pixels",
    },
    numbered: { type: "boolean", help: "Start each name with the picture's place on the page" },
    depth: {
      type: "integer",
      range: [0, Infinity],
      default: 0,
      help: "Follow same-site links this deep, obeying robots.txt",
    },
    maxPages: { type: "integer", default: 100, help: "Visit at most this many pages" },
    match: { type: "text", placeholder: "REGEX", help: "Take only images whose URL matches" },
    header: {
      type: "list",
      short: "H",
      placeholder: '"NAME: VALUE"',
      help: "Send this header; may be repeated",
    },
    cookies: { type: "text", placeholder: "FILE", help: "Send the cookies of this cookies.txt" },
    baseUrl: {
      type: "text",
      placeholder: "URL",
      help: "Where a saved page came from; fetch what was not saved with it",
    },
    timeout: {
      type: "number",
      range: [0.001, Infinity],
      default: 30,
      placeholder: "SECONDS",
      help: "Give up on a download, or a silent queue, after this long",
    },
    maxDownload: { type: "size", default: 128e6, help: "Refuse larger downloads" },
    allowPrivate: { type: "boolean", help: "Let pages refer to private and loopback addresses" },
  },
  Work: {
    ...POOL_OPTIONS,
    queue: {
      type: "text",
      placeholder: "URL",
      help: "Let the workers of this Redis do the converting",
    },
  },
  Output: {
    json: {
      type: "boolean",
      help: "Print a line of JSON for each file, and one for the summary",
    },
    quiet: { type: "boolean", help: "Print only failures, and pictures that are left out" },
  },
};
