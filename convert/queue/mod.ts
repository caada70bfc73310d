/**
 * Conversion on many machines, through BullMQ on Redis. Nothing else needs Redis, and its libraries
 * are loaded only when one of these functions is called.
 *
 * @module
 */
export { connectQueue, type QueueOptions } from "./connect_queue.ts";
export { type QueueWorkerOptions, startWorker } from "./start_worker.ts";
