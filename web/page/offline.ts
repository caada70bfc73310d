/// <reference no-default-lib="true" />
/// <reference lib="esnext" />
/// <reference lib="webworker" />
// The service worker. It keeps a copy of the page, and of each library once that has been used.
// The server is asked first, so that a new release shows at the next visit.

const worker = self as unknown as ServiceWorkerGlobalScope;
const CACHE = "image-to-jpeg-1";
// deno-fmt-ignore
const PAGE = [
  "./", "style.css", "icon.svg", "app.js", "dropped.js", "elements.js", "gestures.js", "list.js",
  "notes.js", "original.js", "viewer.js", "zip.js",
  "converter.js", "worker.js", "libraries/av1.js", "libraries/av1.wasm",
];

async function answer(event: FetchEvent): Promise<Response> {
  const { request } = event;
  const cache = await caches.open(CACHE);
  const fresh = await fetch(request).catch(() => undefined);
  if (fresh?.ok) {
    event.waitUntil(cache.put(request, fresh.clone()));
    return fresh;
  }
  const kept = await cache.match(request.url.replace(/index\.html/, ""), { ignoreSearch: true });
  return kept ?? fresh ?? Response.error();
}

worker.addEventListener("install", (event) => {
  event.waitUntil(
    caches.open(CACHE).then((cache) => cache.addAll(PAGE)).then(() => worker.skipWaiting()),
  );
});
worker.addEventListener("activate", (event) => event.waitUntil(worker.clients.claim()));
worker.addEventListener("fetch", (event) => {
  const { method, url } = event.request;
  const name = url.slice(worker.registration.scope.length).split("?")[0];
  const isOurs = ["", "index.html", ...PAGE].includes(name) || name.startsWith("libraries/");
  if (method === "GET" && url.startsWith(worker.registration.scope) && isOurs) {
    event.respondWith(answer(event));
  }
});
