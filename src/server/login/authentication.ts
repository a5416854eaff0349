/** Finds the account that a client asks for, and has it prove that it knows the password. */
import {
  CACHING_SHA2_PASSWORD,
  NATIVE_PASSWORD,
  type Origin,
  type Rights,
} from "../../access/mod.ts";
import {
  ER_ACCESS_DENIED_ERROR,
  ER_ACCOUNT_HAS_BEEN_LOCKED,
  ER_CON_COUNT_ERROR,
  ER_NOT_SUPPORTED_AUTH_MODE,
  ER_USER_LIMIT_REACHED,
} from "../../errors/protocol.ts";
import type { Instance } from "../../session/session.ts";
import { Capability, Marker } from "../wire/constants.ts";
import type { Link } from "../wire/link.ts";
import { type LoginRequest, writeAuthSwitch } from "./handshake.ts";
import type { LoginThrottle } from "./throttle.ts";

const FAST_AUTH_SUCCESS = 3;

type Account = NonNullable<ReturnType<Instance["access"]["findAccount"]>>;

/** What is known of the other end of a connection. */
export interface Peer {
  readonly origin: Origin;
  readonly nonce: Uint8Array;
  readonly tlsCipher: string | undefined;
  capabilities: number;
}

export function hostOf({ hostName, address }: Origin): string {
  return hostName || address;
}

export class Authenticator {
  constructor(
    private readonly instance: Instance,
    private readonly throttle: LoginThrottle,
    private readonly link: Link,
    private readonly peer: Peer,
  ) {}

  /** Throws the error with which the client is turned away. */
  async authenticate(request: LoginRequest): Promise<Rights> {
    const { access } = this.instance;
    const { origin, tlsCipher } = this.peer;
    const { user } = request;
    const host = hostOf(origin);
    if (access.skipsGrantTables && origin.hostName === "localhost") return access.ownerRights;

    const { plugin, proof } = await this.obtainProof(request, access.findAccount(user, origin));
    const delay = this.throttle.attempt(user, origin.address);
    if (delay > 0) await new Promise((resolve) => setTimeout(resolve, delay));
    // The account may have changed while the client took its time.
    const account = access.findAccount(user, origin);
    const hasTransport = account?.tls === "none" ||
      (account?.tls === "ssl" && tlsCipher !== undefined);
    if (account === undefined || !this.verify(account, plugin, proof) || !hasTransport) {
      throw ER_ACCESS_DENIED_ERROR({ user, host, usesPassword: proof.length > 1 ? "YES" : "NO" });
    }
    this.throttle.succeed(user, origin.address);
    if (account.isLocked) throw ER_ACCOUNT_HAS_BEEN_LOCKED({ user, host });

    const rights = access.rightsOf(account, origin);
    this.checkLimits(account, rights);
    if (plugin === CACHING_SHA2_PASSWORD && !account.credentials.isEmpty) {
      const buffer = this.link.output.begin();
      buffer.appendByte(Marker.MORE_AUTH_DATA);
      buffer.appendByte(FAST_AUTH_SUCCESS);
      this.link.output.end();
    }
    return rights;
  }

  /** Asks again, with the account's own method, unless the first answer can be judged. */
  private async obtainProof(
    request: LoginRequest,
    account: Account | undefined,
  ): Promise<Pick<LoginRequest, "plugin" | "proof">> {
    const plugin = account?.plugin ?? NATIVE_PASSWORD;
    const needsNone = account?.credentials.isEmpty ?? false;
    if (request.plugin === plugin && (request.proof.length > 0 || needsNone)) return request;
    if (needsNone && request.plugin === NATIVE_PASSWORD) return request;
    if ((this.peer.capabilities & Capability.PLUGIN_AUTH) === 0) {
      if (plugin !== NATIVE_PASSWORD) throw ER_NOT_SUPPORTED_AUTH_MODE();
      return request;
    }
    writeAuthSwitch(this.link.output, plugin, this.peer.nonce);
    const payload = await this.link.exchange();
    return { plugin, proof: payload.take(payload.remaining) };
  }

  private verify({ credentials }: Account, plugin: string, proof: Uint8Array): boolean {
    const { nonce } = this.peer;
    if (credentials.verify(plugin, nonce, proof)) return true;
    // After a switch to this method, some clients take the nonce's terminator for a part of it.
    return plugin === CACHING_SHA2_PASSWORD &&
      credentials.verify(plugin, Uint8Array.of(...nonce, 0), proof);
  }

  private checkLimits(account: Account, rights: Rights): void {
    const { sessions, variables } = this.instance;
    // One more place is kept for someone who can see and end the other connections.
    const isFull = sessions.size >= variables.number("max_connections");
    if (isFull && !rights.has("PROCESS") && !rights.has("SUPER")) throw ER_CON_COUNT_ERROR();
    const limit = account.maxConnections || variables.number("max_user_connections");
    if (limit === 0) return;
    const own = [...sessions.values()].filter(({ rights: { account: other } }) =>
      other.user === account.user && other.host === account.host
    );
    if (own.length < limit) return;
    throw ER_USER_LIMIT_REACHED({ user: account.user, resource: "max_user_connections", limit });
  }
}
