// Adding and removing principals.

import { randomUUID } from 'node:crypto';
import { invalid, quote, rsaError } from '../../core/internal.js';
import { checkName } from '../model/names.js';
import type { PrincipalRecord } from '../model/principals.js';
import {
  certificateCredential,
  deletePrincipal,
  findPrincipal,
  insertPrincipal,
  tokenCredential,
  workloadCredential,
  workloadRows,
} from '../store/principal-rows.js';
import type { Store, Writer } from '../store/store.js';
import { newToken } from './admin-token.js';
import { checkGrants } from './grants.js';
import type { Caller } from './principal.js';
import { checkClaims, conditionsOf } from './workload/claims.js';
import { requireIssuer } from './workload/manage-issuers.js';
import { writeUnlessRevoked } from './writes.js';

export interface NewPrincipal {
  name: string;
  allow: string[];
  ttlSeconds: number;
}

/** A new JWT is held against each of them. */
const MAX_PER_ISSUER = 1000;

/** DNS names compare without case; a SPIFFE path does not. */
function identityOf(text: string): string {
  if (/^spiffe:\/\/[a-z\d._-]{1,255}(\/[\w.-]+)*$/.test(text) && text.length <= 2048) return text;
  if (/^[\w.-]{1,253}$/.test(text)) return text.toLowerCase();
  invalid('certificate', 'a SPIFFE URI, such as spiffe://example.org/payments, or a DNS name');
}

function newRecord(store: Store, { name, allow, ttlSeconds }: NewPrincipal): PrincipalRecord {
  checkName(name, 'principal');
  checkGrants(allow);
  const createdAt = store.clock.now();
  const expiresAt = ttlSeconds ? createdAt + ttlSeconds * 1000 : null;
  return { id: randomUUID(), name, allow, certificate: null, createdAt, expiresAt };
}

async function add(writer: Writer, caller: Caller, record: PrincipalRecord, credential: string): Promise<void> {
  const { name, allow, certificate, workload, expiresAt } = record;
  const taken = (await findPrincipal(writer, 'name', name)) ?? (await findPrincipal(writer, 'credential', credential));
  if (taken) {
    const identity = workload ? 'these claims' : 'this certificate';
    throw rsaError(
      'RSAD_R_PRINCIPAL_EXISTS',
      `${quote(taken.name)} has ${taken.name === name ? 'this name' : identity}`,
    );
  }
  await insertPrincipal(writer, record, credential);
  writer.events.push({
    principal: caller.principal.record.name,
    action: 'CreatePrincipal',
    details: { name, allow, certificate, expiresAt, ...workload },
  });
}

/** Adds a principal that is known by a certificate, or else by a new access token. */
export async function createPrincipal(
  store: Store,
  caller: Caller,
  request: NewPrincipal & { certificate: string },
): Promise<{ record: PrincipalRecord; token: string }> {
  const record = newRecord(store, request);
  record.certificate = request.certificate ? identityOf(request.certificate) : null;
  const token = record.certificate ? '' : newToken();
  const credential = record.certificate
    ? certificateCredential(record.certificate)
    : tokenCredential(store.sealer, token);
  await writeUnlessRevoked(store, caller, (writer) => add(writer, caller, record, credential));
  return { record, token };
}

/** Adds a principal that is known by the claims in an issuer's JWTs. */
export async function createWorkloadPrincipal(
  store: Store,
  caller: Caller,
  { issuer, claims, ...request }: NewPrincipal & { issuer: string; claims: Record<string, string> },
): Promise<PrincipalRecord> {
  const record = { ...newRecord(store, request), workload: { issuer, claims } };
  checkClaims(claims);
  await writeUnlessRevoked(store, caller, async (writer) => {
    const { id } = await requireIssuer(writer, issuer);
    if ((await workloadRows(writer, id)).length >= MAX_PER_ISSUER)
      throw rsaError('RSAD_R_QUOTA_EXCEEDED', `an issuer can have ${MAX_PER_ISSUER} principals`);
    const fingerprint = writer.sealer.mac(['claims', id, JSON.stringify(conditionsOf(claims))]);
    await add(writer, caller, record, workloadCredential(id, fingerprint));
    writer.changes.push({ kind: 'issuer', id, restricts: false });
  });
  return record;
}

/** Removes a principal, and ends its streams on every replica. */
export async function revokePrincipal(store: Store, caller: Caller, name: string): Promise<void> {
  checkName(name, 'principal');
  const existed = await writeUnlessRevoked(store, caller, async (writer) => {
    const deleted = await deletePrincipal(writer, name);
    if (deleted)
      writer.events.push({ principal: caller.principal.record.name, action: 'RevokePrincipal', details: { name } });
    return deleted;
  });
  if (!existed) throw rsaError('RSAD_R_PRINCIPAL_NOT_FOUND', quote(name));
}
