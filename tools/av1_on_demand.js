// Stands in for the AV1 codec in a worker, which is one script: see `bundleAv1` in `bundle.ts`.
import { host } from "../_host/mod.ts";
import * as errors from "../image_loader/error.ts";

const { exports } = await host.loadLibrary(/** @type {never} */ ("av1"));

/** The codec. */
export const av1 = /** @type {{ default(errors: object): unknown }} */ (exports).default(errors);
