/** Where a connection comes from, as the grant tables see it. */
import type { Origin } from "../../access/mod.ts";
import { builtIn } from "../../host/built_ins.ts";

export interface Resolver {
  namesOf(address: string): Promise<readonly string[]>;
  addressesOf(name: string): Promise<readonly string[]>;
}

const SYSTEM_RESOLVER: Resolver = {
  async namesOf(address: string): Promise<string[]> {
    const { lookupService } = builtIn("dns/promises");
    return [(await lookupService(address, 0)).hostname];
  },
  async addressesOf(name: string): Promise<string[]> {
    const { lookup } = builtIn("dns/promises");
    return (await lookup(name, { all: true })).map(({ address }) => address);
  },
};

const REMEMBERED_MILLISECONDS = 60_000;
const MOST_REMEMBERED = 1024;
/** Names that would match a grant meant for this host, or for a range of addresses. */
const MISLEADING_NAME = /^localhost$|^\d+\.|:/;

/** An IPv4 client of an IPv6 socket is known by its IPv4 address. */
export function plainAddress(address: string): string {
  return address.replace(/^::ffff:(?=\d+\.)/i, "");
}

export function isLoopback(address: string): boolean {
  return address === "::1" || /^127(\.\d+){3}$/.test(address);
}

export class Origins {
  private readonly names = new Map<string, { name: Promise<string>; expiresAt: number }>();

  constructor(private readonly resolver: Resolver = SYSTEM_RESOLVER) {}

  /** `address` is empty for the Unix socket. */
  async of(address: string, resolvesNames: boolean): Promise<Origin> {
    if (address === "" || isLoopback(address)) return { hostName: "localhost", address };
    if (!resolvesNames) return { hostName: "", address };
    let known = this.names.get(address);
    if (known === undefined || known.expiresAt < Date.now()) {
      if (this.names.size >= MOST_REMEMBERED) this.names.clear();
      const name = this.confirmedName(address).catch((error: { code?: string }) => {
        // A resolver that failed has not said that there is no name, so it is asked again.
        if (error.code !== "ENOTFOUND") this.names.delete(address);
        return "";
      });
      known = { name, expiresAt: Date.now() + REMEMBERED_MILLISECONDS };
      this.names.set(address, known);
    }
    return { hostName: await known.name, address };
  }

  /** Whoever holds an address can give it any name, so the name must lead back to the address. */
  private async confirmedName(address: string): Promise<string> {
    for (const claimed of await this.resolver.namesOf(address)) {
      const name = claimed.toLowerCase().replace(/\.$/, "");
      if (MISLEADING_NAME.test(name)) continue;
      const addresses = await this.resolver.addressesOf(name);
      if (addresses.map(plainAddress).includes(address)) return name;
    }
    return "";
  }
}
