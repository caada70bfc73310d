// The service's error responses.

/** For the access log: the client has left, and will see no answer. */
export const CLIENT_LEFT = 499;

const STATUS_BY_CODE: Record<string, number> = {
  invalid_option: 400,
  too_large: 413,
  not_an_image: 415,
  unsupported: 415,
  damaged: 422,
  does_not_fit: 422,
  timeout: 422,
  cancelled: CLIENT_LEFT,
};
const REFUSALS: Record<number, [string, string]> = {
  401: ["unauthorized", "Send the service's token in an Authorization: Bearer header"],
  404: ["not_found", "There is nothing at this path; images go to POST /convert"],
  405: ["method_not_allowed", "This path takes only the methods in the Allow header"],
  503: ["busy", "The queue is full; try again shortly"],
};

const codes = new WeakMap<Response, string>();

/** An error, as JSON. */
export function failure(
  code: string,
  message: string,
  init: ResponseInit = { status: STATUS_BY_CODE[code] ?? 500 },
): Response {
  const response = Response.json({ code, message }, init);
  codes.set(response, code);
  return response;
}

/** Gives a body to a refusal by the router, the guard or the queue. */
export function explainRefusal({ status, headers }: Response): Response {
  return failure(...REFUSALS[status], { status, headers });
}

/** The code that a response holds, if it is an error. */
export function codeOf(response: Response): string | undefined {
  return codes.get(response);
}
