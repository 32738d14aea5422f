import { invalid } from '../../core/internal.js';
import type { Principal__Output } from '../../proto/generated/messages.js';
import type { ReceivedResponse } from '../../proto/index.js';
import { toDate } from '../../proto/values.js';
import type { CallOptions } from '../transport/connection.js';
import { DocumentMethods } from './document-methods.js';
import { optional, type PageOptions, pageToWire, stringsToWire, wrapped } from './key-types.js';
import * as wire from './wire.js';

export interface PrincipalInfo {
  name: string;
  allow: string[];
  /** The SPIFFE URI or DNS name that it is known by. Null for a token. */
  certificate: string | null;
  createdAt: Date;
  expiresAt: Date | null;
}

export interface PrincipalOptions extends CallOptions {
  /** Grants, each `action:pattern`. Whatever they do not allow is denied. */
  allow?: readonly string[];
  /** By default it never expires. */
  ttlSeconds?: number;
}

export interface AuditEvent {
  sequence: number;
  time: Date;
  principal: string;
  action: string;
  key: string | null;
  keyVersion: number | null;
  details: Record<string, unknown>;
}

export interface AuditVerdict {
  intact: boolean;
  events: number;
  /** Keep it outside the store, and pass it to a later check as `earlierHead`. */
  head: string;
  problem: string | null;
}

function toPrincipal(message: Principal__Output | null): PrincipalInfo {
  const { name, allow, certificate, createTime, expireTime } = wire.present(message);
  return {
    name,
    allow,
    certificate: certificate || null,
    createdAt: wire.present(toDate(createTime)),
    expiresAt: toDate(expireTime),
  };
}

/** Principals, the audit chain and backups. All but `whoAmI` need the `admin` grant. */
export class AdminMethods extends DocumentMethods {
  whoAmI(options?: CallOptions): Promise<PrincipalInfo> {
    return this.run(async () => toPrincipal((await this.connection.unary('WhoAmI', {}, options)).principal));
  }

  #createPrincipal(
    name: string,
    certificate: string,
    options: PrincipalOptions,
  ): Promise<ReceivedResponse<'CreatePrincipal'>> {
    // On the wire, 0 would mean for ever.
    if (options.ttlSeconds === 0) invalid('ttlSeconds', 'at least 1');
    const request = {
      name: wire.string(name, 'name'),
      certificate,
      allow: optional(stringsToWire, options.allow, 'allow'),
      ttlSeconds: optional(wire.count, options.ttlSeconds, 'ttlSeconds'),
    };
    return this.connection.unary('CreatePrincipal', request, options);
  }

  /** Adds a principal with a bearer token, which cannot be shown again. */
  createToken(name: string, options: PrincipalOptions = {}): Promise<PrincipalInfo & { token: string }> {
    return this.run(async () => {
      const { principal, token } = await this.#createPrincipal(name, '', options);
      return { ...toPrincipal(principal), token };
    });
  }

  /** Adds a principal for whoever has a trusted client certificate with this SPIFFE URI or DNS name. */
  allowCertificate(name: string, identity: string, options: PrincipalOptions = {}): Promise<PrincipalInfo> {
    return this.run(async () => {
      if (wire.string(identity, 'identity') === '') invalid('identity', 'a SPIFFE URI or a DNS name');
      return toPrincipal((await this.#createPrincipal(name, identity, options)).principal);
    });
  }

  /** One page of principals of both kinds, by name. */
  listTokens(options: PageOptions = {}): Promise<{ tokens: PrincipalInfo[]; nextPageToken: string | null }> {
    return this.run(async () => {
      const { principals, nextPageToken } = await this.connection.unary('ListPrincipals', pageToWire(options), options);
      return { tokens: principals.map(toPrincipal), nextPageToken: nextPageToken || null };
    });
  }

  /** Removes a principal of either kind, and ends its open streams. */
  revokeToken(name: string, options?: CallOptions): Promise<void> {
    return this.run(
      async () => void (await this.connection.unary('RevokePrincipal', { name: wire.string(name, 'name') }, options)),
    );
  }

  /** One page of management events, oldest first. */
  listAuditEvents(options: PageOptions = {}): Promise<{ events: AuditEvent[]; nextPageToken: string | null }> {
    return this.run(async () => {
      const reply = await this.connection.unary('ListAuditEvents', pageToWire(options), options);
      const events = reply.events.map(({ sequence, time, principal, action, key, keyVersion, details }) => ({
        sequence,
        time: wire.present(toDate(time)),
        principal,
        action,
        key: key || null,
        keyVersion: keyVersion || null,
        details: JSON.parse(details),
      }));
      return { events, nextPageToken: reply.nextPageToken || null };
    });
  }

  verifyAudit(options: CallOptions & { earlierHead?: string } = {}): Promise<AuditVerdict> {
    return this.run(async () => {
      const request = { earlierHead: optional(wire.string, options.earlierHead, 'earlierHead') };
      const { intact, events, head, problem } = await this.connection.unary('VerifyAudit', request, options);
      return { intact, events, head, problem: problem || null };
    });
  }

  /** The keys that this store made in an engine's device and no longer knows. `destroy` removes them for good. */
  findOrphans(
    engine: string,
    options: CallOptions & { minAgeSeconds?: number; destroy?: boolean } = {},
  ): Promise<{ reference: string; createdAt: Date }[]> {
    return this.run(async () => {
      const request = {
        engine: wire.engine(engine, 'engine'),
        minAgeSeconds: wrapped(optional(wire.count, options.minAgeSeconds, 'minAgeSeconds')),
        destroy: optional(wire.boolean, options.destroy, 'destroy'),
      };
      const { orphans } = await this.connection.unary('FindOrphans', request, options);
      return orphans.map(({ reference, createTime }) => ({ reference, createdAt: wire.present(toDate(createTime)) }));
    });
  }

  /**
   * Hands an encrypted backup to `write`, piece by piece, and waits for each promise that it returns. The result
   * names the keys whose private halves are held outside the store.
   */
  backup(write: (data: Buffer) => unknown, options?: CallOptions): Promise<{ externalKeys: string[] }> {
    return this.run(async () => {
      const externalKeys: string[] = [];
      const receive = (part: ReceivedResponse<'Backup'>): unknown => {
        externalKeys.push(...part.externalKeys);
        return write(part.data);
      };
      await this.connection.download('Backup', {}, receive, options);
      return { externalKeys };
    });
  }
}
