/**
 * Turns images into JPEGs. This re-exports every module; each can also be imported alone.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { convert, decodeJpeg } from "./mod.ts";
 *
 * const { data } = await convert(await Deno.readFile("examples/sample/sunset.png"));
 * assert.equal(decodeJpeg(data).width, 480);
 * ```
 *
 * @module
 */
export * from "./convert/mod.ts";
export * from "./convert/queue/mod.ts";
export * from "./crawler/mod.ts";
export * from "./http/mod.ts";
export * from "./image_loader/mod.ts";
export * from "./jpeg/mod.ts";
