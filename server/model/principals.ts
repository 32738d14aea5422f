// Who is asking, as far as the layers below `access` need to know.
import type { JSONWebKeySet } from 'jose';
import type { RsaError } from '../../core/index.js';

/** What the store holds about a principal. This shape is part of the store's format. */
export interface PrincipalRecord {
  /** Random, so that a later principal of the same name does not inherit this one's scratch keys. */
  id: string;
  name: string;
  allow: string[];
  certificate: string | null;
  /** For one that is known by JWTs: the issuer's name, and what they must say. */
  workload?: { issuer: string; claims: Record<string, string> };
  createdAt: number;
  expiresAt: number | null;
}

/** Where an issuer's public keys come from. */
export type IssuerKeys = { url: string; ca: string | null } | { jwks: JSONWebKeySet };

/** What the store holds about a service whose JWTs are trusted. This shape is part of the store's format. */
export interface IssuerRecord {
  /** Random, so that a later issuer of the same name does not inherit this one's principals. */
  id: string;
  name: string;
  /** The `iss` claim. */
  issuer: string;
  audience: string;
  keys: IssuerKeys;
  createdAt: number;
}

/** An authenticated principal. */
export interface Identity {
  readonly record: PrincipalRecord;
  /** With none, all that it can do is work on its own scratch keys. */
  readonly hasGrants: boolean;
  /** Why it is no longer accepted, or null. */
  lapse(): RsaError | null;
}

/** Who is asking, and whether they still wait for the answer. */
export interface Requester {
  readonly principal: Identity;
  /** The address and port that the call came from. */
  readonly peer: string;
  /** In milliseconds since 1970; infinite for none. */
  readonly deadline: number;
  isGone(): boolean;
}
