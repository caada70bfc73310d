/** Options for {@linkcode limitRequests}. */
export interface RequestLimits {
  /** How many requests the handler gets at once. */
  running: number;
  /**
   * How many more may wait. One whose client leaves gives up its place.
   * @default {0}
   */
  waiting?: number;
}

/** Wraps a handler or a route's handler, to cap its requests in flight. The rest get 503 and Retry-After. */
export function limitRequests<Rest extends unknown[]>(
  handler: (request: Request, ...rest: Rest) => Response | Promise<Response>,
  { running: mostRunning, waiting: mostWaiting = 0 }: RequestLimits,
): (request: Request, ...rest: Rest) => Promise<Response> {
  const waiting = new Set<(isAdmitted: boolean) => void>();
  let running = 0;
  const waitForTurn = ({ signal }: Request): Promise<boolean> =>
    new Promise((resolve) => {
      waiting.add(resolve);
      signal.addEventListener("abort", () => waiting.delete(resolve) && resolve(false), {
        once: true,
      });
    });
  return async (request, ...rest) => {
    if (running < mostRunning) running++;
    else if (waiting.size >= mostWaiting || !await waitForTurn(request)) {
      return new Response(null, { status: 503, headers: { "retry-after": "1" } });
    }
    try {
      return await handler(request, ...rest);
    } finally {
      // The place goes straight to the next in line, so that no newcomer can take it.
      const [next] = waiting;
      if (waiting.delete(next)) next(true);
      else running--;
    }
  };
}
