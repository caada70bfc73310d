// Left alone, V8 grows each thread's heap by 50 MB over a long batch. The library collects garbage
// from time to time if the program allows it. That is a flag of the whole process, so only the
// command sets it.

/** A shorter batch is not worth the time that loading `node:v8` takes. */
export const LONG_BATCH = 200;

/** Lets the library collect garbage. */
export async function allowGarbageCollection(): Promise<void> {
  (await import("node:v8")).setFlagsFromString("--expose-gc");
}
