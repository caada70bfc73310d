// The values of Authorization and Proxy-Authorization headers.
import type { Auth } from "./options.ts";

const HASHES = new Map([["MD5", "md5"], ["SHA-256", "sha256"], ["SHA-512-256", "sha512-256"]]);

/** Whether these credentials can be sent only in answer to a challenge. */
export function isDigest(
  auth: Auth | undefined,
): auth is { username: string; password: string; digest: true } {
  return auth !== undefined && "username" in auth && auth.digest === true;
}

/** The header for credentials that are sent unasked. */
export function authorization(auth: Auth | undefined): string | undefined {
  if (!auth || isDigest(auth)) return undefined;
  if ("token" in auth) return `${auth.scheme ?? "Bearer"} ${auth.token}`;
  return `Basic ${new TextEncoder().encode(`${auth.username}:${auth.password}`).toBase64()}`;
}

/** Removes a URL's user name and password, and returns them. */
export function takeCredentials(url: URL): Auth | undefined {
  if (!url.username && !url.password) return undefined;
  const [username, password] = [url.username, url.password].map((text) =>
    new URLSearchParams(`=${text.replace(/[+&]/g, encodeURIComponent)}`).get("")!
  );
  url.username = url.password = "";
  return { username, password };
}

/** The parameters of each Digest challenge in a header, which may list several schemes. */
function digestChallenges(header: string): Map<string, string>[] {
  const challenges: Map<string, string>[] = [];
  let current = new Map<string, string>();
  for (
    const [, name, quoted, bare] of header.matchAll(
      /([\w-]+)(?:\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s,]*)))?/g,
    )
  ) {
    const value = quoted?.replace(/\\(.)/g, "$1") ?? bare;
    if (value !== undefined) current.set(name.toLowerCase(), value);
    else {
      current = new Map();
      if (name.toLowerCase() === "digest") challenges.push(current);
    }
  }
  return challenges;
}

/** The answer to the first Digest challenge that we can meet (RFC 7616), if there is one. */
export async function answerDigest(
  { username, password }: { username: string; password: string },
  header: string | null | undefined,
  method: string,
  uri: string,
): Promise<string | undefined> {
  const { createHash } = await import("node:crypto");
  for (const challenge of digestChallenges(header ?? "")) {
    const { realm = "", nonce = "", opaque, qop, algorithm = "MD5" } = Object.fromEntries(
      challenge,
    );
    const [name, session] = algorithm.toUpperCase().split(/-(SESS)$/), hashName = HASHES.get(name);
    if (!hashName || qop && !qop.split(/\s*,\s*/).includes("auth")) continue;
    const hash = (...parts: string[]): string =>
      createHash(hashName).update(parts.join(":")).digest("hex");
    const cnonce = crypto.getRandomValues(new Uint8Array(16)).toHex(), count = "00000001";
    const secret = hash(username, realm, password);
    const response = hash(
      session ? hash(secret, nonce, cnonce) : secret,
      nonce,
      ...qop ? [count, cnonce, "auth"] : [],
      hash(method, uri),
    );
    // A header holds bytes, so the name goes as its UTF-8.
    const user = String.fromCharCode(...new TextEncoder().encode(username));
    const fields = Object.entries({
      username: user,
      realm,
      nonce,
      uri,
      response,
      opaque,
      cnonce: qop && cnonce,
    })
      .filter(([, value]) => value !== undefined).map(([key, value]) =>
        `${key}="${value.replace(/["\\]/g, "\\$&")}"`
      );
    return `Digest ${fields.join(", ")}, algorithm=${algorithm}${
      qop ? `, qop=auth, nc=${count}` : ""
    }`;
  }
}
