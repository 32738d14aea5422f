// Workload identity: the issuers whose JWTs the server trusts, and the principals that those JWTs stand for.
import { decodeText, invalid } from '../../core/internal.js';
import type { Issuer__Output, IssuerKeys } from '../../proto/generated/messages.js';
import { hasPrivateMembers } from '../../proto/jwks.js';
import { toDate } from '../../proto/values.js';
import type { CallOptions } from '../transport/connection.js';
import { type PrincipalInfo, type PrincipalOptions, principalToWire, toPrincipal } from './admin-methods.js';
import type { Calls } from './calls.js';
import { labelsToWire, optional } from './key-types.js';
import * as wire from './wire.js';

/** A service whose JWTs the server trusts. */
export interface IssuerInfo {
  /** Its name in rsad. */
  name: string;
  /** The `iss` claim of its JWTs. */
  issuer: string;
  /** What their `aud` claim must be, or hold. */
  audience: string;
  /** Where its keys are fetched. Null if they are stored. */
  jwksUrl: string | null;
  /** Whether that address is checked against authorities of its own. */
  hasCa: boolean;
  /** The `kid` of each stored key. Null if they are fetched. */
  keyIds: string[] | null;
  /** When it was registered. */
  createdAt: Date;
}

/** What can be changed about an issuer. `jwksUrl`, `ca` and `jwks` are replaced together. */
export interface UpdateIssuerOptions extends CallOptions {
  /** What the `aud` claim must be, or hold. Choose one that no other service accepts. */
  audience?: string;
  /** The address of its JWKS: https, or http on loopback. */
  jwksUrl?: string;
  /** PEM certificates of the authorities to trust for that address, in place of the usual ones. */
  ca?: string | Uint8Array;
  /** In place of an address: its JWKS, as an object or a file's contents. The server stores it. */
  jwks?: { keys: readonly object[] } | string | Uint8Array;
}

/** An issuer to register. Give one of `jwksUrl` and `jwks`. */
export interface CreateIssuerOptions extends UpdateIssuerOptions {
  /** The `iss` claim of its JWTs, exactly. */
  issuer: string;
  /** What the `aud` claim must be, or hold. Choose one that no other service accepts. */
  audience: string;
}

/** Which JWTs stand for a principal, and what it may do. */
export interface WorkloadOptions extends PrincipalOptions {
  /** The name of a registered issuer. */
  issuer: string;
  /** The exact claims that a JWT must have. A name that begins with "/" is a JSON Pointer to a nested claim. */
  claims: Record<string, string>;
}

/** On the wire, an empty text would mean that it was not given. */
function filled(value: unknown, name: string): string {
  return wire.string(value, name) || invalid(name, 'a text that is not empty');
}

function fileText(value: unknown, name: string): string {
  return filled(decodeText(value instanceof Uint8Array ? value : Buffer.from(wire.string(value, name))), name);
}

function authoritiesToWire(value: unknown, name: string): string {
  const text = fileText(value, name);
  return text.includes('PRIVATE KEY') ? invalid(name, 'certificates alone, with no private key') : text;
}

/** It is parsed here, so that a private key that was given by mistake goes nowhere. */
function jwksToWire(value: unknown, name: string): string {
  const text = typeof value === 'string' || value instanceof Uint8Array ? fileText(value, name) : null;
  let keys: unknown;
  try {
    keys = (text === null ? value : JSON.parse(text))?.keys;
  } catch {
    invalid(name, 'a JWKS of public keys, but it is not JSON');
  }
  if (!Array.isArray(keys)) invalid(name, 'a JWKS of public keys, but it has no list of JWKs named "keys"');
  if (keys.some(hasPrivateMembers)) invalid(name, 'a JWKS of public keys, but it holds a private or secret key');
  return JSON.stringify({ keys });
}

function keysToWire(options: UpdateIssuerOptions): IssuerKeys | null {
  const keys = {
    jwksUrl: optional(filled, options.jwksUrl, 'jwksUrl'),
    ca: optional(authoritiesToWire, options.ca, 'ca'),
    jwks: optional(jwksToWire, options.jwks, 'jwks'),
  };
  return Object.values(keys).some(Boolean) ? keys : null;
}

function toIssuer(message: Issuer__Output | null): IssuerInfo {
  const { name, issuer, audience, jwksUrl, hasCa, keyIds, createTime } = wire.present(message);
  const createdAt = wire.present(toDate(createTime));
  return { name, issuer, audience, jwksUrl: jwksUrl || null, hasCa, keyIds: jwksUrl ? null : keyIds, createdAt };
}

/** All of them need the `admin` grant. */
export function issuerMethods(calls: Calls) {
  const { connection } = calls;
  return {
    /**
     * Registers an issuer of JWTs, such as a Kubernetes cluster. Nothing is fetched until its first JWT comes.
     * @throws RSAD_R_ISSUER_EXISTS, RSAD_R_INVALID_NAME, RSAD_R_PERMISSION_DENIED without the `admin` grant.
     */
    createIssuer(name: string, options: CreateIssuerOptions): Promise<IssuerInfo> {
      return calls.run('createIssuer', options, async () => {
        const request = {
          name: wire.string(name, 'name'),
          issuer: filled(options?.issuer, 'issuer'),
          audience: filled(options.audience, 'audience'),
          keys: keysToWire(options),
        };
        return toIssuer((await connection.unary('CreateIssuer', request, options)).issuer);
      });
    },

    /**
     * Changes an issuer's audience or keys. Its principals' streams end, and their JWTs are checked again.
     * @throws RSAD_R_ISSUER_NOT_FOUND, RSAD_R_ISSUER_EXISTS, RSAD_R_PERMISSION_DENIED without the `admin` grant.
     */
    updateIssuer(name: string, options: UpdateIssuerOptions): Promise<IssuerInfo> {
      return calls.run('updateIssuer', options, async () => {
        const request = {
          name: wire.string(name, 'name'),
          audience: optional(filled, options?.audience, 'audience'),
          keys: keysToWire(options ?? {}),
        };
        return toIssuer((await connection.unary('UpdateIssuer', request, options)).issuer);
      });
    },

    /**
     * All the issuers, by name.
     * @throws RSAD_R_PERMISSION_DENIED without the `admin` grant.
     */
    listIssuers(options?: CallOptions): Promise<IssuerInfo[]> {
      return calls.run('listIssuers', options, async () =>
        (await connection.unary('ListIssuers', {}, options)).issuers.map(toIssuer),
      );
    },

    /**
     * Removes an issuer, and revokes its principals, whose names it returns.
     * @throws RSAD_R_ISSUER_NOT_FOUND, RSAD_R_PERMISSION_DENIED without the `admin` grant.
     */
    deleteIssuer(name: string, options?: CallOptions): Promise<{ revoked: string[] }> {
      return calls.run('deleteIssuer', options, async () => {
        const reply = await connection.unary('DeleteIssuer', { name: wire.string(name, 'name') }, options);
        return { revoked: reply.revokedPrincipals };
      });
    },

    /**
     * Adds a principal for whoever has a JWT from this issuer with these claims. It gets no access token: its client
     * gives the JWT as `token` or `tokenFile`.
     * @throws RSAD_R_ISSUER_NOT_FOUND, RSAD_R_PRINCIPAL_EXISTS, RSAD_R_PERMISSION_DENIED without the `admin` grant.
     */
    allowWorkload(name: string, options: WorkloadOptions): Promise<PrincipalInfo> {
      return calls.run('allowWorkload', options, async () => {
        const issuer = filled(options?.issuer, 'issuer');
        const claims = labelsToWire(options.claims, 'claims');
        // Protobuf's maps would lose it, and the principal would match more than was asked.
        if (Object.hasOwn(claims, '__proto__')) invalid('the claim "__proto__"', 'written as "/__proto__"');
        const request = { ...principalToWire(name, options), issuer, claims };
        return toPrincipal((await connection.unary('CreateWorkloadPrincipal', request, options)).principal);
      });
    },
  };
}
