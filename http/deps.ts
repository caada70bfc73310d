// Each library is downloaded and loaded by the first feature that needs it. The specifiers are not
// literals in the calls, because Deno would then resolve them all at every start.

function load<T>(specifier: string): Promise<T> {
  return import(specifier);
}

/** Cookie storage by RFC 6265, with the public suffix list. */
export function importCookies(): Promise<typeof import("npm:tough-cookie@6.1.1")> {
  return load("npm:tough-cookie@6.1.1");
}

/** The parser of server-sent events. */
export function importEventParser(): Promise<typeof import("npm:eventsource-parser@4.1.3")> {
  return load("npm:eventsource-parser@4.1.3");
}

/** Media types by file extension. */
export function importMediaTypes(): Promise<typeof import("npm:mrmime@2.0.1")> {
  return load("npm:mrmime@2.0.1");
}
