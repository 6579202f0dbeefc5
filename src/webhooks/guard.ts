import type { LookupAddress } from "node:dns";
import { isIP } from "node:net";
import ipaddr from "ipaddr.js";

/** The message names the host, but not the address: that would map the network for the caller. */
export class ForbiddenAddress extends Error {
  constructor(host: string) {
    super(
      `Refused: ${host} is a private, loopback or link-local address. ` +
        "TAGSIEVE_WEBHOOK_ALLOW_HOSTS can allow it.",
    );
  }
}

const globalUnicast = ipaddr.IPv6.parseCIDR("2000::/3");
const nat64 = ipaddr.IPv6.parseCIDR("64:ff9b::/96");

/** Whether the address is an ordinary one on the Internet. What cannot be read is not. */
export function isPublicAddress(text: string): boolean {
  // ipaddr.js reads the obsolete ::a.b.c.d as if it were ::ffff:a.b.c.d.
  if (!isIP(text) || /^::\d+\./.test(text) || !ipaddr.isValid(text)) return false;
  const address = ipaddr.process(text);
  if (address instanceof ipaddr.IPv4) return address.range() === "unicast";
  // A NAT64 gateway connects to the IPv4 address in the last four bytes.
  if (address.match(nat64)) return isPublicAddress(address.toByteArray().slice(12).join("."));
  return address.match(globalUnicast) && address.range() === "unicast";
}

/** A host name or an address in its one spelling, or undefined if the text is not just a host. */
export function canonicalHost(text: string): string | undefined {
  const host = isIP(text) === 6 ? `[${text}]` : text;
  const bare = /^(\[[^\]]+\]|[^\s/\\:@?#*]+)$/.test(host) && URL.canParse(`http://${host}`);
  return bare ? new URL(`http://${host}`).hostname.replace(/^\[|\]$|\.$/g, "") : undefined;
}

export type Resolver = (host: string) => Promise<LookupAddress[]>;

/**
 * Returns the function that says where a URL's host may be reached. The connection must go to the
 * addresses that it gives, since a second lookup could have another answer.
 */
export function createGuard(allowHosts: readonly string[], resolve: Resolver): Resolver {
  const allowed = new Set(allowHosts.flatMap((host) => canonicalHost(host) ?? []));
  const isAllowed = (host: string) => allowed.has(canonicalHost(host) ?? "");

  return async (host) => {
    const literal = canonicalHost(host) ?? "";
    const family = isIP(literal);
    const found = family ? [{ address: literal, family }] : await resolve(host);
    if (isAllowed(host)) return found;
    const usable = found.filter(({ address }) => isPublicAddress(address) || isAllowed(address));
    if (usable.length === 0) throw new ForbiddenAddress(host);
    return usable;
  };
}
