// The web page's files. They are imported, not read, so that they come along when we are run by URL.
import type { Router } from "../../http/mod.ts";
import app from "./page/app.js" with { type: "text" };
import icon from "./page/icon.svg" with { type: "text" };
import html from "./page/index.html" with { type: "text" };
import style from "./page/style.css" with { type: "text" };
import upload from "./page/upload.js" with { type: "text" };
import viewer from "./page/viewer.js" with { type: "text" };
import zip from "./page/zip.js" with { type: "text" };

const POLICY = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:; " +
  "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

const FILES = [
  ["/", "text/html", html],
  ["/style.css", "text/css", style],
  ["/icon.svg", "image/svg+xml", icon],
  ["/app.js", "text/javascript", app],
  ["/upload.js", "text/javascript", upload],
  ["/viewer.js", "text/javascript", viewer],
  ["/zip.js", "text/javascript", zip],
];

/** Adds the routes of the page. */
export function addPage(router: Router): Router {
  for (const [path, type, text] of FILES) {
    const headers = {
      "content-type": `${type}; charset=utf-8`,
      "content-security-policy": POLICY,
      "cache-control": "no-cache",
    };
    router.get(path, () => new Response(text, { headers }));
  }
  return router;
}
