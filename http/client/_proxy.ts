import { parseUrl } from "../../_core/web_shims.ts";
import { HttpError } from "../error.ts";
import { takeCredentials } from "./_auth.ts";
import type { Auth } from "./options.ts";

/** A proxy and its credentials. */
export interface ProxyRoute {
  url: URL;
  auth?: Auth;
}

/** A proxy from its URL, in which the scheme may be left out. */
export function parseProxy(text: string | URL, auth?: Auth): ProxyRoute {
  const url = parseUrl(String(text).includes("://") ? text : `http://${text}`);
  if (!url) throw new HttpError("invalid_option", "the proxy is not a valid URL");
  const own = takeCredentials(url);
  return { url, auth: auth ?? own };
}
