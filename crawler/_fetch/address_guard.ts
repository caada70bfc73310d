// Keeps a page from sending us to the user's own machine or network.
import { lookup } from "node:dns";
import { BlockList, isIP } from "node:net";
import { toHex } from "../../_core/shims.ts";
import { CrawlError } from "../error.ts";

/** The IP addresses of a host name. */
export type Resolver = (hostname: string, port: number) => Promise<string[]>;

const PRIVATE = new BlockList();
// deno-fmt-ignore
for (const range of [
  "0.0.0.0/8", "10.0.0.0/8", "100.64.0.0/10", "127.0.0.0/8", "169.254.0.0/16", "172.16.0.0/12",
  "192.0.0.0/24", "192.168.0.0/16", "224.0.0.0/3",
]) {
  const [address, bits] = range.split("/");
  const hex = toHex(Uint8Array.from(address.split(".")));
  const groups = `${hex.slice(0, 4)}:${hex.slice(4)}`;
  PRIVATE.addSubnet(address, Number(bits), "ipv4");
  // The same addresses inside IPv6 ones: mapped, by NAT64, and by 6to4.
  PRIVATE.addSubnet(`::ffff:${groups}`, 96 + Number(bits), "ipv6");
  PRIVATE.addSubnet(`64:ff9b::${groups}`, 96 + Number(bits), "ipv6");
  PRIVATE.addSubnet(`2002:${groups}::`, 16 + Number(bits), "ipv6");
}
for (
  const [address, bits] of [["::", 96], ["64:ff9b:1::", 48], ["fc00::", 7], ["fe80::", 9], [
    "ff00::",
    8,
  ]] as const
) {
  PRIVATE.addSubnet(address, bits, "ipv6");
}

function isPrivate(address: string): boolean {
  const bare = address.split("%")[0];
  const version = isIP(bare);
  return version === 0 || PRIVATE.check(bare, version === 6 ? "ipv6" : "ipv4");
}

/** The system's resolver, as `fetch` uses it. With the port, Deno asks for no wider permission. */
export const systemResolver: Resolver = (hostname, port) =>
  new Promise((resolve, reject) => {
    const options = { all: true as const, port };
    lookup(hostname, options, (error, found) =>
      error ? reject(error) : resolve(found.map(({ address }) =>
        address
      )));
  });

/** Refuses URLs that lead to private addresses, but for the host that the user named. */
export class AddressGuard {
  #isBehindProxy?: Promise<boolean>;
  readonly #start: URL;
  readonly #resolve: Resolver;

  constructor(start: URL, resolve: Resolver) {
    this.#start = start;
    this.#resolve = resolve;
  }

  /** Throws unless `url` may be fetched. */
  async check(url: URL): Promise<void> {
    if (url.hostname === this.#start.hostname) return;
    const addresses = await this.#addressesOf(url).catch(async (cause) => {
      if (cause.code === "EPERM") {
        throw new CrawlError(
          "permission",
          `Requires net access to "${url.host}", run again with the --allow-net flag`,
          { cause },
        );
      }
      // If even the page's own name does not resolve here, a proxy does the resolving.
      this.#isBehindProxy ??= this.#addressesOf(this.#start).then(() => false, () => true);
      if (await this.#isBehindProxy) return [];
      throw new CrawlError(
        "connection",
        `Cannot download: the host ${url.hostname} was not found`,
        { cause },
      );
    });
    if (addresses.some(isPrivate)) {
      throw new CrawlError(
        "private_address",
        `Cannot download: ${url.hostname} is a private address; --allow-private (allowPrivate) permits it`,
      );
    }
  }

  async #addressesOf({ hostname, port, protocol }: URL): Promise<string[]> {
    const host = hostname.replace(/^\[|\]$/g, "");
    if (/(^|\.)localhost\.?$/.test(host)) return ["127.0.0.1"];
    return isIP(host)
      ? [host]
      : await this.#resolve(host, Number(port || (protocol === "https:" ? 443 : 80)));
  }
}
