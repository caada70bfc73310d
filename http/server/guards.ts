// Hooks that refuse requests without the right credentials.
import { base64Of } from "../../_core/web_shims.ts";
import type { Hook } from "./handler.ts";

async function digestOf(text: string): Promise<Uint8Array> {
  return new Uint8Array(await crypto.subtle.digest("SHA-256", new TextEncoder().encode(text)));
}

/** Compares digests in full, so that the time taken says nothing of a secret's content or length. */
function guard(scheme: string, secrets: string[], realm: string): Hook {
  const known = Promise.all(secrets.map(digestOf));
  const form = RegExp(`^${scheme} +(.+)$`, "i");
  return async ({ headers }) => {
    const given = form.exec(headers.get("authorization") ?? "")?.[1];
    const digest = await digestOf(given ?? "");
    const differences = (await known).map((secret) =>
      secret.reduce((bits, byte, i) => bits | byte ^ digest[i], 0)
    );
    if (given !== undefined && differences.includes(0)) return;
    return new Response(null, {
      status: 401,
      headers: { "www-authenticate": `${scheme} realm=${JSON.stringify(realm)}` },
    });
  };
}

/** A hook that answers 401 unless a request has one of these Bearer tokens. */
export function bearerGuard(tokens: string | string[], realm = "api"): Hook {
  return guard("Bearer", [tokens].flat(), realm);
}

/** A hook that answers 401 unless a request has one of these user names with its password. */
export function basicGuard(passwords: Record<string, string>, realm = "site"): Hook {
  return guard(
    "Basic",
    Object.entries(passwords).map((pair) => base64Of(pair.join(":"))),
    realm,
  );
}
