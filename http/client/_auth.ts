// The values of Authorization and Proxy-Authorization headers.
import { base64Of } from "../../_core/web_shims.ts";
import { toHex } from "../../_core/shims.ts";
import type { Hop } from "./_hop.ts";
import type { Auth } from "./options.ts";

/** A server that calls every nonce stale must not keep us going round. */
const MOST_ANSWERS = 3;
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
  return `Basic ${base64Of(`${auth.username}:${auth.password}`)}`;
}

/** Removes a URL's user name and password, and returns them. */
export function takeCredentials(url: URL): Auth | undefined {
  if (!url.username && !url.password) return undefined;
  const [username, password] = [url.username, url.password].map((text) =>
    new URLSearchParams(`=${text.replace(/[+&]/g, encodeURIComponent)}`).get("")!
  );
  url.username = "";
  url.password = "";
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

/** Whether a challenge says that the credentials were right, and only their nonce was too old. */
function isStale(header: string | null | undefined): boolean {
  return digestChallenges(header ?? "").some((challenge) =>
    challenge.get("stale")?.toLowerCase() === "true"
  );
}

/** Text as a header holds it: one character for each byte of its UTF-8. */
function asHeaderBytes(text: string): string {
  return String.fromCharCode(...new TextEncoder().encode(text));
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
    const [name, session] = algorithm.toUpperCase().split(/-(SESS)$/);
    const hashName = HASHES.get(name);
    if (!hashName || qop && !qop.split(/\s*,\s*/).includes("auth")) continue;
    // The realm and the nonce come from a header, and so are bytes already.
    const hash = (...parts: string[]): string =>
      createHash(hashName).update(parts.join(":"), "latin1").digest("hex");
    const cnonce = toHex(crypto.getRandomValues(new Uint8Array(16)));
    const count = "00000001";
    const user = asHeaderBytes(username);
    const secret = hash(user, realm, asHeaderBytes(password));
    const response = hash(
      session ? hash(secret, nonce, cnonce) : secret,
      nonce,
      ...qop ? [count, cnonce, "auth"] : [],
      hash(method, uri),
    );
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

/** Whether a challenge deserves an answer, when `answers` have been sent in a row already. */
export function isWorthAnswering(challenge: string | null | undefined, answers: number): boolean {
  return answers === 0 || answers < MOST_ANSWERS && isStale(challenge);
}

/** The Digest exchange of one request with its origin. */
export class DigestLogin {
  /** The header for the next attempt. */
  authorization?: string;
  readonly #credentials: { username: string; password: string };
  readonly #origin: string;
  #answers = 0;

  constructor(credentials: { username: string; password: string }, origin: string) {
    this.#credentials = credentials;
    this.#origin = origin;
  }

  /** Takes note of a response. True if it is a challenge that `authorization` now answers. */
  async answers({ method, url, payload }: Hop, response: Response): Promise<boolean> {
    const challenge = response.headers.get("www-authenticate");
    const canAnswer = response.status === 401 && url.origin === this.#origin && !payload?.once &&
      isWorthAnswering(challenge, this.#answers);
    this.authorization = canAnswer
      ? await answerDigest(this.#credentials, challenge, method, url.pathname + url.search)
      : undefined;
    this.#answers = this.authorization ? this.#answers + 1 : 0;
    return this.authorization !== undefined;
  }
}
