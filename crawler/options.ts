import type { ClientOptions } from "../http/mod.ts";
import type { FoundImage } from "./found_image.ts";

/** Options for {@linkcode fetchImages}. */
export interface CrawlOptions {
  /**
   * How many same-site links deep to go, obeying robots.txt.
   * @default {0}
   */
  depth?: number;
  /** Goes on to the next page of the same gallery or article, and so on, obeying robots.txt. */
  next?: boolean;
  /**
   * The most pages to visit.
   * @default {100}
   */
  maxPages?: number;
  /** Takes only the images whose URLs match. */
  match?: RegExp;
  /** Takes only the page's own pictures: an article's, a gallery's, a product's. */
  main?: boolean;
  /** Leaves out pictures with a shorter side, and stops their download at the header. */
  minSize?: number | { width: number; height: number };
  /**
   * Is given each page's new images, in the same order on every run, and returns those to download.
   * When a file fails, it is given the picture's next best one alone.
   */
  select?: (images: FoundImage[]) => FoundImage[];
  /** Headers to send. Cookies go only to the first URL's host, and other credentials to its origin. */
  headers?: HeadersInit;
  /** The text of a cookies.txt in the Netscape format, which curl, wget and browser extensions write. */
  cookies?: string;
  /**
   * Seconds that each download may take.
   * @default {30}
   */
  timeout?: number;
  /**
   * The largest download, after decompression.
   * @default {128000000}
   */
  maxBytes?: number;
  /** Lets pages refer to private, loopback and link-local addresses. The first URL's host always may be one. */
  allowPrivate?: boolean;
  /** Hears of a linked page, a style sheet or an original that was skipped. */
  onWarning?: (url: string, message: string) => void;
  /** Ends the crawl early. */
  signal?: AbortSignal;
  /** Further settings of the HTTP client: a proxy, TLS, or a `fetch` of your own. */
  client?: ClientOptions;
  /** Replaces the system's resolver in the check for private addresses. */
  resolver?: (hostname: string, port: number) => Promise<string[]>;
}
