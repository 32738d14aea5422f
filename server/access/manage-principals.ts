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
} from '../store/principal-rows.js';
import type { Store } from '../store/store.js';
import { newToken } from './admin-token.js';
import { checkGrants } from './grants.js';
import type { Caller } from './principal.js';
import { writeUnlessRevoked } from './writes.js';

export interface NewPrincipal {
  name: string;
  allow: string[];
  ttlSeconds: number;
  certificate: string;
}

/** DNS names compare without case; a SPIFFE path does not. */
function identityOf(text: string): string {
  if (/^spiffe:\/\/[a-z\d._-]{1,255}(\/[\w.-]+)*$/.test(text) && text.length <= 2048) return text;
  if (/^[\w.-]{1,253}$/.test(text)) return text.toLowerCase();
  invalid('certificate', 'a SPIFFE URI, such as spiffe://example.org/payments, or a DNS name');
}

export async function createPrincipal(
  store: Store,
  caller: Caller,
  request: NewPrincipal,
): Promise<{ record: PrincipalRecord; token: string }> {
  const { name, allow, ttlSeconds } = request;
  checkName(name, 'principal');
  checkGrants(allow);
  const certificate = request.certificate ? identityOf(request.certificate) : null;
  const token = certificate ? '' : newToken();
  const credential = certificate ? certificateCredential(certificate) : tokenCredential(store.sealer, token);
  const createdAt = store.clock.now();
  const expiresAt = ttlSeconds ? createdAt + ttlSeconds * 1000 : null;
  const record = { id: randomUUID(), name, allow, certificate, createdAt, expiresAt };
  await writeUnlessRevoked(store, caller, async (writer) => {
    const taken =
      (await findPrincipal(writer, 'name', name)) ?? (await findPrincipal(writer, 'credential', credential));
    if (taken)
      throw rsaError(
        'RSAD_R_PRINCIPAL_EXISTS',
        `${quote(taken.name)} has this ${taken.name === name ? 'name' : 'certificate'}`,
      );
    await insertPrincipal(writer, record, credential);
    writer.events.push({
      principal: caller.principal.record.name,
      action: 'CreatePrincipal',
      details: { name, allow, certificate, expiresAt },
    });
  });
  return { record, token };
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
