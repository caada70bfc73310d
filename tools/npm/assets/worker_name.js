/** Tells our workers from an app's own, in which the same script may be imported. */
export const WORKER_NAME = "image-to-jpeg";
