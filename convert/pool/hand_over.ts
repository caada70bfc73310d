// Bytes that go to a thread in their own resizable buffer. A copy that the caller's thread made would
// lie in the C library's main heap until the other thread collects it, and that heap seldom shrinks.
import { borrowBuffer, type Loan } from "./spare_buffer.ts";

const handedOver = /* @__PURE__ */ new WeakSet<object>();

/** Lets a pool take away the resizable buffer of a job's source. */
export function handOver(bytes: Uint8Array): Uint8Array {
  handedOver.add(bytes);
  return bytes;
}

/** Whether a job's source may be taken away. */
export function isHandedOver(source: object): source is Uint8Array {
  return handedOver.has(source);
}

/** In a thread: moves a source that was handed over to an ordinary buffer, which is faster to read. */
export function takeOver(source: Uint8Array): Loan | undefined {
  const buffer = source.buffer as ArrayBuffer;
  if (!buffer.resizable) return undefined;
  const loan = borrowBuffer(source.length);
  loan.bytes.set(source);
  buffer.resize(0);
  return loan;
}
