/** Finds the account that a client asks for, and has it prove that it knows the password. */
import { Buffer } from "node:buffer";
import { passwordsOf } from "../../access/account_rows.ts";
import { rowsOfAccount } from "../../access/grant_rows.ts";
import {
  type Account,
  CACHING_SHA2_PASSWORD,
  type Credentials,
  isSameAccount,
  matchesSha2Scramble,
  NATIVE_PASSWORD,
  type Origin,
  type Plugin,
  type Rights,
  sha256,
} from "../../access/mod.ts";
import { defaultPlugin, hasPolicy } from "../../admin/accounts/mod.ts";
import { hasExpired } from "../../authorization/password_rules.ts";
import { runTask } from "../../base/task.ts";
import { ER_MUST_CHANGE_PASSWORD_LOGIN } from "../../errors/accounts.ts";
import {
  ER_ACCESS_DENIED_ERROR,
  ER_ACCOUNT_HAS_BEEN_LOCKED,
  ER_CON_COUNT_ERROR,
  ER_NET_READ_ERROR,
  ER_NOT_SUPPORTED_AUTH_MODE,
  ER_USER_LIMIT_REACHED,
} from "../../errors/protocol.ts";
import { setTimeout } from "../../host/timers.ts";
import type { Instance, Session, Wire } from "../../session/session.ts";
import { Capability, Marker } from "../wire/constants.ts";
import type { Link } from "../wire/link.ts";
import type { ClientCertificate } from "../wire/tls.ts";
import { AccountGate } from "./gate.ts";
import { type LoginRequest, writeAuthSwitch } from "./handshake.ts";
import type { ServerKeys } from "./keys.ts";
import { meetsRequirement } from "./requirements.ts";
import type { LoginThrottle } from "./throttle.ts";

/** The one-byte messages of `caching_sha2_password`. */
const Sha2 = { SEND_PUBLIC_KEY: 2, SCRAMBLE_ACCEPTED: 3, SEND_PASSWORD: 4 } as const;

/** What is known of the other end of a connection. */
export interface Peer extends Wire {
  readonly origin: Origin;
  readonly nonce: Uint8Array;
  /** Whether nobody can listen in: under TLS, or on the Unix socket. */
  readonly isSecure: boolean;
  /** Of the certificate that the client was shown, if it is one that no authority has signed. */
  readonly selfSignedFingerprint: Uint8Array | undefined;
  readonly certificate: ClientCertificate | undefined;
  capabilities: number;
}

export interface Admission {
  readonly rights: Rights;
  readonly gate?: AccountGate;
  /** For the packet that ends the login. */
  readonly info: string;
}

export interface LoginServices {
  readonly engine: Instance;
  readonly throttle: LoginThrottle;
  readonly keys: ServerKeys;
}

export function hostOf({ hostName, address }: Origin): string {
  return hostName || address;
}

/** One login. The account may change whenever it waits, so it is looked up anew each time. */
export class Authenticator {
  constructor(
    private readonly services: LoginServices,
    private readonly link: Link,
    private readonly peer: Peer,
    private readonly request: LoginRequest,
  ) {}

  /** Throws the error with which the client is turned away. */
  async authenticate(): Promise<Admission> {
    const { engine: { access, clock }, throttle } = this.services;
    const { origin, tls, certificate } = this.peer;
    const { user } = this.request;
    const host = hostOf(origin);
    if (access.skipsGrantTables && origin.hostName === "localhost") {
      return { rights: access.ownerRights, info: "" };
    }

    const plugin = this.choosePlugin();
    const scramble = await this.obtainScramble(plugin);
    const delay = throttle.delayFor(user, origin.address);
    if (delay > 0) await new Promise((resolve) => setTimeout(resolve, delay));
    // Some clients send a lone NUL for no password.
    const hasPassword = scramble.length > 1 || (scramble.length === 1 && scramble[0] !== 0);
    const byScramble = hasPassword ? this.findMatch(plugin, scramble) : this.findEmptyPassword();
    const isSha2 = hasPassword && plugin === CACHING_SHA2_PASSWORD;
    const asksMore = byScramble === undefined && isSha2 && this.mayNeedPassword();
    const proved = asksMore ? await this.askForPassword() : byScramble;

    const account = this.findAccount();
    if (proved === undefined && !asksMore) throttle.fail(user, origin.address);
    if (account !== undefined) {
      access.useOf(account).noteLogin(account, proved !== undefined, host, clock.now());
    }
    if (!proved || !account || !meetsRequirement(account, tls?.cipher, certificate)) {
      throw ER_ACCESS_DENIED_ERROR({ user, host, usesPassword: hasPassword ? "YES" : "NO" });
    }
    throttle.succeed(user, origin.address);
    const admission = this.admit(account);
    if (byScramble && isSha2) this.writeMore(Uint8Array.of(Sha2.SCRAMBLE_ACCEPTED));
    return {
      ...admission,
      info: plugin === NATIVE_PASSWORD ? this.vouchForCertificate(proved) : "",
    };
  }

  /** What may still keep out a client that has proved who it is. */
  private admit(account: Account): Omit<Admission, "info"> {
    const { engine } = this.services;
    const { origin, capabilities } = this.peer;
    if (account.isLocked) {
      throw ER_ACCOUNT_HAS_BEEN_LOCKED({ user: this.request.user, host: hostOf(origin) });
    }
    const mayStay = (capabilities & Capability.CAN_HANDLE_EXPIRED_PASSWORDS) !== 0 ||
      engine.variables.get("disconnect_on_expired_password") === 0;
    if (!mayStay && hasExpired(engine, account)) throw ER_MUST_CHANGE_PASSWORD_LOGIN();
    const proxied = this.findProxied(account);
    const rights = engine.access.rightsOf(proxied ?? account, origin, proxied && account);
    this.checkLimits(proxied ?? account, rights);
    return { rights, gate: AccountGate.of(engine, account) };
  }

  /** The account that this one acts as, where the server maps those of its method. */
  private findProxied(account: Account): Account | undefined {
    const { access, variables } = this.services.engine;
    const isMapped = account.plugin === NATIVE_PASSWORD && account.user !== "" &&
      variables.get("check_proxy_users") === 1 &&
      variables.get("mysql_native_password_proxy_users") === 1;
    const grants = isMapped ? rowsOfAccount(access.grants.proxies, account) : [];
    const grant = grants.find(({ proxied }) => proxied.user !== "");
    return grant && access.accountNamed(grant.proxied);
  }

  private findEmptyPassword(): Credentials | undefined {
    const credentials = this.findAccount()?.credentials;
    return credentials?.isEmpty ? credentials : undefined;
  }

  private findAccount(): Account | undefined {
    return this.services.engine.access.findAccount(this.request.user, this.peer.origin);
  }

  /**
   * The greeting names the older method, so a client that answers with the newer may have no other,
   * and keeps it. Any other client is switched to the account's own.
   */
  private choosePlugin(): Plugin {
    const { plugin, scramble, knowsSeveralFactors } = this.request;
    const account = this.findAccount();
    // Clients from before multi-factor logins open so whatever the greeting says, and have both.
    const isUndecided = scramble.length === 0 && !knowsSeveralFactors && !this.peer.isSecure;
    if (plugin === CACHING_SHA2_PASSWORD) {
      const needsMore = account !== undefined && !account.credentials.supports(plugin);
      return isUndecided && needsMore ? NATIVE_PASSWORD : plugin;
    }
    if (plugin === NATIVE_PASSWORD && account?.credentials.isEmpty) return plugin;
    return account?.plugin ?? defaultPlugin(this.services.engine.variables);
  }

  /** Asks again unless the first answer can be judged. A client may name a method and send none. */
  private async obtainScramble(plugin: Plugin): Promise<Uint8Array> {
    const { request, link, peer } = this;
    const needsNone = plugin === NATIVE_PASSWORD && this.findAccount()?.credentials.isEmpty;
    if (request.plugin === plugin && (request.scramble.length > 0 || needsNone)) {
      return request.scramble;
    }
    if ((peer.capabilities & Capability.PLUGIN_AUTH) === 0) {
      if (plugin !== NATIVE_PASSWORD) throw ER_NOT_SUPPORTED_AUTH_MODE();
      return request.scramble;
    }
    writeAuthSwitch(link.output, plugin, peer.nonce);
    return await this.readAnswer();
  }

  /** The password from which the scramble was made. */
  private findMatch(plugin: Plugin, scramble: Uint8Array): Credentials | undefined {
    const { nonce } = this.peer;
    const account = this.findAccount();
    return account && passwordsOf(account).find((credentials) => {
      if (plugin === NATIVE_PASSWORD) return credentials.matchesNativeScramble(nonce, scramble);
      const digest = this.services.engine.access.passwordCache.digestOf(account, credentials);
      // After a switch to this method, some clients take the nonce's terminator for a part of it.
      return digest !== undefined &&
        [nonce, Uint8Array.of(...nonce, 0)].some((seen) =>
          matchesSha2Scramble(digest, seen, scramble)
        );
    });
  }

  /** A stored digest is the last word. An unknown user is treated as a new account would be. */
  private mayNeedPassword(): boolean {
    const account = this.findAccount();
    if (account?.credentials.isEmpty !== false) return hasPolicy(this.services.engine.variables);
    return passwordsOf(account).some(({ scrambleDigest }) => scrambleDigest === undefined);
  }

  /** The full exchange of `caching_sha2_password`. Counts its own failure. */
  private async askForPassword(): Promise<Credentials | undefined> {
    const { engine: { access: { passwordCache } }, throttle } = this.services;
    const countFailure = (): void => throttle.fail(this.request.user, this.peer.origin.address);
    const asked = this.findAccount();
    // Being asked tells a client that its scramble was wrong, even if it then hangs up.
    const wasJudged = asked !== undefined && passwordCache.digestOf(asked) !== undefined;
    if (wasJudged) countFailure();

    const password = await this.receivePassword();
    const tried = this.findAccount();
    for (const credentials of tried === undefined ? [] : passwordsOf(tried)) {
      const isRight = await runTask(
        credentials.matchesPassword(password),
        () => this.link.isClosed ? ER_NET_READ_ERROR() : undefined,
      );
      const account = this.findAccount();
      if (isRight && account && passwordsOf(account).some((held) => held.equals(credentials))) {
        passwordCache.remember(account, credentials, password);
        return credentials;
      }
    }
    if (!wasJudged) countFailure();
  }

  /** In the clear where nobody can listen in, and otherwise masked by the nonce and encrypted. */
  private async receivePassword(): Promise<Uint8Array> {
    const { keys } = this.services;
    const { isSecure, nonce } = this.peer;
    this.writeMore(Uint8Array.of(Sha2.SEND_PASSWORD));
    let answer = await this.readAnswer();
    const wantsKey = answer.length === 1 && answer[0] === Sha2.SEND_PUBLIC_KEY;
    if (wantsKey) {
      this.writeMore(Buffer.from(await keys.publicKey()));
      answer = await this.readAnswer();
    }
    if (wantsKey || !isSecure) {
      answer = (await keys.decrypt(answer)).map((byte, at) => byte ^ nonce[at % nonce.length]);
    }
    return answer.at(-1) === 0 ? answer.subarray(0, -1) : new Uint8Array(0);
  }

  /**
   * MariaDB's clients verify certificates by default. They accept a self-signed one from a server
   * that binds it to the password's hash, which nobody in the middle can.
   */
  private vouchForCertificate(credentials: Credentials): string {
    const { selfSignedFingerprint, nonce } = this.peer;
    if (selfSignedFingerprint === undefined || credentials.isEmpty) return "";
    const hash = Buffer.from(credentials.nativeHash.slice(1), "hex");
    return `\x01${sha256(hash, nonce, selfSignedFingerprint).toString("hex").toUpperCase()}`;
  }

  private writeMore(bytes: Uint8Array): void {
    const buffer = this.link.output.begin();
    buffer.appendByte(Marker.MORE_AUTH_DATA);
    buffer.append(bytes, 0, bytes.length);
    this.link.output.end();
  }

  private async readAnswer(): Promise<Uint8Array> {
    const payload = await this.link.exchange();
    return payload.take(payload.remaining);
  }

  private checkLimits(account: Account, rights: Rights): void {
    const { access, clock, sessions, variables } = this.services.engine;
    const clients = [...sessions.values()].filter(({ client }) => !client.isEvent);
    // One more place is kept for someone who can see and end the other connections.
    const isFull = clients.length >= variables.number("max_connections");
    const isAdministrator = rights.has("PROCESS") || rights.allows("CONNECTION_ADMIN") ||
      rights.allows("SERVICE_CONNECTION_ADMIN");
    if (isFull && !isAdministrator) throw ER_CON_COUNT_ERROR();
    const limit = account.maxConnections || variables.number("max_user_connections");
    const isOwn = (session: Session): boolean => isSameAccount(session.rights.account, account);
    if (limit > 0 && clients.filter(isOwn).length >= limit) {
      throw ER_USER_LIMIT_REACHED({ user: account.user, resource: "max_user_connections", limit });
    }
    access.useOf(account).take(account, "maxLogins", clock.now());
  }
}
