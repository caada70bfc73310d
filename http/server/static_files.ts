import { host } from "../../_host/mod.ts";
import { network } from "../../_host/network.ts";
import { decodeSegment } from "./_route_table.ts";
import type { Hook } from "./handler.ts";
import { sendFile, type SendFileOptions } from "./send_file.ts";

/** Options for {@linkcode StaticFiles}. */
export interface StaticOptions extends SendFileOptions {
  /** Sees each response before it is sent, with the file's real path. It may change it, or give another. */
  beforeSend?: (
    response: Response,
    request: Request,
    path: string,
  ) => Response | void | Promise<Response | void>;
}

const SEPARATOR = host.files.isWindows ? "\\" : "/";

function segmentsOf(path: string): string[] {
  return path.split("/").filter(Boolean);
}

/** The real path of an entry below `root`, unless it is missing or a link leads out of `root`. */
async function confined(root: string, segments: string[]): Promise<string | undefined> {
  try {
    const [realRoot, real] = await Promise.all(
      [root, [root, ...segments].join("/")].map((path) => network.files.realPath(path)),
    );
    return (real + SEPARATOR).startsWith(
        realRoot.endsWith(SEPARATOR) ? realRoot : realRoot + SEPARATOR,
      )
      ? real
      : undefined;
  } catch (error) {
    if (host.isDenied(error)) throw error;
    return undefined;
  }
}

/**
 * Serves folders. Names that start with a dot are hidden, but for `.well-known`.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { Router, StaticFiles } from "../mod.ts";
 *
 * const files = new StaticFiles().mount("/pictures", "examples/sample");
 * const router = new Router().beforeRouting(files.serve);
 * const response = await router.fetch(new Request("http://localhost/pictures/logo.png"));
 * assert.equal(response.headers.get("content-type"), "image/png");
 * ```
 */
export class StaticFiles {
  readonly #options: StaticOptions;
  #mounts: { prefix: string[]; root: string }[] = [];

  /** Makes a set of mounts, with none in it yet. */
  constructor(options: StaticOptions = {}) {
    this.#options = options;
  }

  /** A hook that answers a GET or HEAD from the first mount that has the file. */
  readonly serve: Hook = async (request, { path, query }) => {
    if (request.method !== "GET" && request.method !== "HEAD") return;
    const segments = segmentsOf(path).map(decodeSegment);
    const isFolder = path.endsWith("/");
    if (segments.some((name) => /^\.(?!well-known$)|[/\\\0]/.test(name))) return;
    for (const { prefix, root } of this.#mounts) {
      if (!prefix.every((name, i) => name === segments[i])) continue;
      const real = await confined(root, [
        ...segments.slice(prefix.length),
        ...isFolder ? ["index.html"] : [],
      ]);
      if (!real) continue;
      const { isFile, isDirectory } = await network.files.stat(real);
      if (isDirectory && !isFolder) {
        const location = `/${segments.map(encodeURIComponent).join("/")}/${
          query.size > 0 ? `?${query}` : ""
        }`;
        return new Response(null, { status: 301, headers: { location } });
      }
      if (!isFile) continue;
      const response = await sendFile(request, real, this.#options);
      return await this.#options.beforeSend?.(response, request, real) ?? response;
    }
  };

  /** Serves `root` at the path `prefix`, after the earlier mounts. */
  mount(prefix: string, root: string): this {
    this.#mounts = [...this.#mounts, { prefix: segmentsOf(prefix), root }];
    return this;
  }

  /** Removes the mounts at `prefix`; or, of those, only that of `root`. */
  unmount(prefix: string, root?: string): this {
    const path = segmentsOf(prefix).join("/");
    this.#mounts = this.#mounts.filter((mount) =>
      mount.prefix.join("/") !== path || root !== undefined && mount.root !== root
    );
    return this;
  }
}
