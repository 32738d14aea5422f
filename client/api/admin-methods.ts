import { invalid } from '../../core/internal.js';
import type { Principal__Output } from '../../proto/generated/messages.js';
import type { ReceivedResponse } from '../../proto/index.js';
import { toDate } from '../../proto/values.js';
import type { CallOptions } from '../transport/connection.js';
import type { Calls } from './calls.js';
import { optional, type PageOptions, pageToWire, stringsToWire, wrapped } from './key-types.js';
import * as wire from './wire.js';

/** Someone who may call the server. */
export interface PrincipalInfo {
  /** Its name in the audit log. */
  name: string;
  /** Its grants, each `action:pattern`. */
  allow: string[];
  /** The SPIFFE URI or DNS name that it is known by. Null unless it is known by a certificate. */
  certificate: string | null;
  /** The name of the issuer whose JWTs it is known by, or null. */
  issuer: string | null;
  /** What those JWTs must say, or null. */
  claims: Record<string, string> | null;
  /** When it was added. */
  createdAt: Date;
  /** Null if it never expires. */
  expiresAt: Date | null;
}

/** What a new principal may do, and for how long. */
export interface PrincipalOptions extends CallOptions {
  /** Grants, each `action:pattern`. Whatever they do not allow is denied. */
  allow?: readonly string[];
  /** How long it lasts. By default it never expires. */
  ttlSeconds?: number;
}

/** One change to a key, a principal or the server, from the audit chain. */
export interface AuditEvent {
  /** Its place in the chain. */
  sequence: number;
  /** When it happened. */
  time: Date;
  /** Who did it. */
  principal: string;
  /** What was done. */
  action: string;
  /** The key concerned, if any. */
  key: string | null;
  /** The version concerned, if any. */
  keyVersion: number | null;
  /** Particulars, which depend on the action. */
  details: Record<string, unknown>;
}

/** What `verifyAudit` found. */
export interface AuditVerdict {
  /** Whether the chain is unbroken. */
  intact: boolean;
  /** How many events were checked. */
  events: number;
  /** Keep it outside the store, and pass it to a later check as `earlierHead`. */
  head: string;
  /** What is wrong, or null if the chain is intact. */
  problem: string | null;
}

/** A principal, from its message. */
export function toPrincipal(message: Principal__Output | null): PrincipalInfo {
  const { name, allow, certificate, issuer, claims, createTime, expireTime } = wire.present(message);
  return {
    name,
    allow,
    certificate: certificate || null,
    issuer: issuer || null,
    claims: issuer ? claims : null,
    createdAt: wire.present(toDate(createTime)),
    expiresAt: toDate(expireTime),
  };
}

/** The fields that every new principal has. */
export function principalToWire(
  name: string,
  options: PrincipalOptions,
): { name: string; allow?: string[]; ttlSeconds?: number } {
  // On the wire, 0 would mean for ever.
  if (options.ttlSeconds === 0) invalid('ttlSeconds', 'at least 1');
  return {
    name: wire.string(name, 'name'),
    allow: optional(stringsToWire, options.allow, 'allow'),
    ttlSeconds: optional(wire.count, options.ttlSeconds, 'ttlSeconds'),
  };
}

/** Principals, the audit chain and backups. All but `whoAmI` need the `admin` grant. */
export function adminMethods(calls: Calls) {
  function createPrincipal(
    name: string,
    certificate: string,
    options: PrincipalOptions,
  ): Promise<ReceivedResponse<'CreatePrincipal'>> {
    return calls.connection.unary('CreatePrincipal', { ...principalToWire(name, options), certificate }, options);
  }

  return {
    /**
     * The principal that this client calls as. It needs no grant.
     * @throws RSAD_R_UNAUTHENTICATED once that is revoked or has expired.
     */
    whoAmI(options?: CallOptions): Promise<PrincipalInfo> {
      return calls.run('whoAmI', options, async () =>
        toPrincipal((await calls.connection.unary('WhoAmI', {}, options)).principal),
      );
    },

    /**
     * Adds a principal with an access token, which cannot be shown again.
     * @throws RSAD_R_PRINCIPAL_EXISTS, RSAD_R_INVALID_NAME, RSAD_R_PERMISSION_DENIED without the `admin` grant.
     * @example
     * ```ts
     * const { token } = await client.createToken('billing', { allow: ['sign:invoices'], ttlSeconds: 3600 });
     * ```
     */
    createToken(name: string, options: PrincipalOptions = {}): Promise<PrincipalInfo & { token: string }> {
      return calls.run('createToken', options, async () => {
        const { principal, token } = await createPrincipal(name, '', options);
        return { ...toPrincipal(principal), token };
      });
    },

    /**
     * Adds a principal for whoever has a trusted client certificate with this SPIFFE URI or DNS name.
     * @throws RSAD_R_PRINCIPAL_EXISTS, RSAD_R_INVALID_NAME, RSAD_R_PERMISSION_DENIED without the `admin` grant.
     */
    allowCertificate(name: string, identity: string, options: PrincipalOptions = {}): Promise<PrincipalInfo> {
      return calls.run('allowCertificate', options, async () => {
        if (wire.string(identity, 'identity') === '') invalid('identity', 'a SPIFFE URI or a DNS name');
        return toPrincipal((await createPrincipal(name, identity, options)).principal);
      });
    },

    /**
     * One page of principals of every kind, by name.
     * @throws RSAD_R_PERMISSION_DENIED without the `admin` grant.
     */
    listTokens(options: PageOptions = {}): Promise<{ tokens: PrincipalInfo[]; nextPageToken: string | null }> {
      return calls.run('listTokens', options, async () => {
        const { principals, nextPageToken } = await calls.connection.unary(
          'ListPrincipals',
          pageToWire(options),
          options,
        );
        return { tokens: principals.map(toPrincipal), nextPageToken: nextPageToken || null };
      });
    },

    /**
     * Removes a principal of any kind, and ends its open streams.
     * @throws RSAD_R_PRINCIPAL_NOT_FOUND, RSAD_R_PERMISSION_DENIED without the `admin` grant.
     */
    revokeToken(name: string, options?: CallOptions): Promise<void> {
      return calls.run(
        'revokeToken',
        options,
        async () =>
          void (await calls.connection.unary('RevokePrincipal', { name: wire.string(name, 'name') }, options)),
      );
    },

    /**
     * One page of management events, oldest first.
     * @throws RSAD_R_PERMISSION_DENIED without the `admin` grant.
     */
    listAuditEvents(options: PageOptions = {}): Promise<{ events: AuditEvent[]; nextPageToken: string | null }> {
      return calls.run('listAuditEvents', options, async () => {
        const reply = await calls.connection.unary('ListAuditEvents', pageToWire(options), options);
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
    },

    /**
     * Checks the audit chain, and that it still holds `earlierHead`. A broken chain is a verdict, not an error.
     * @throws RSAD_R_PERMISSION_DENIED without the `admin` grant.
     */
    verifyAudit(options: CallOptions & { earlierHead?: string } = {}): Promise<AuditVerdict> {
      return calls.run('verifyAudit', options, async () => {
        const request = { earlierHead: optional(wire.string, options.earlierHead, 'earlierHead') };
        const { intact, events, head, problem } = await calls.connection.unary('VerifyAudit', request, options);
        return { intact, events, head, problem: problem || null };
      });
    },

    /**
     * The keys that this store made in an engine's device and no longer knows. `destroy` removes them for good.
     * @throws RSAD_R_PERMISSION_DENIED without the `admin` grant.
     */
    findOrphans(
      engine: string,
      options: CallOptions & { minAgeSeconds?: number; destroy?: boolean } = {},
    ): Promise<{ reference: string; createdAt: Date }[]> {
      return calls.run('findOrphans', options, async () => {
        const request = {
          engine: wire.engine(engine, 'engine'),
          minAgeSeconds: wrapped(optional(wire.count, options.minAgeSeconds, 'minAgeSeconds')),
          destroy: optional(wire.boolean, options.destroy, 'destroy'),
        };
        const { orphans } = await calls.connection.unary('FindOrphans', request, options);
        return orphans.map(({ reference, createTime }) => ({ reference, createdAt: wire.present(toDate(createTime)) }));
      });
    },

    /**
     * Hands an encrypted backup to `write`, piece by piece, and waits for each promise that it returns. The result names
     * the keys whose private halves are held outside the store.
     * @throws RSAD_R_PERMISSION_DENIED without the `admin` grant.
     */
    backup(write: (data: Buffer) => unknown, options?: CallOptions): Promise<{ externalKeys: string[] }> {
      return calls.run('backup', options, async () => {
        const externalKeys: string[] = [];
        const receive = (part: ReceivedResponse<'Backup'>): unknown => {
          externalKeys.push(...part.externalKeys);
          return write(part.data);
        };
        await calls.connection.download('Backup', {}, receive, options);
        return { externalKeys };
      });
    },
  };
}
