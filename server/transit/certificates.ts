// The routes that ask for a certificate, and store its chain.
import { invalid } from '../../core/internal.js';
import { refTo } from '../keys/cache.js';
import { setCertificateChain } from '../keys/certificates.js';
import { executeOne, RATE_LIMITED } from '../operations/executor.js';
import { csrRequest } from '../operations/x509.js';
import type { CertificateContent } from '../pool/protocol.js';
import { describeKey, storedKey, typeOf } from './key-reads.js';
import type { RouteHandler } from './types.js';

/** Makes a request with the subject and extensions of the one in `csr`. With none, the key's name is the subject. */
export const createCsr: RouteHandler = async (services, caller, { name, fields }) => {
  const { pool, keys } = services;
  const key = refTo(name, fields.count('version'));
  const template = fields.text('csr');
  // The executor refuses a caller without the grant, and records that.
  const readsTemplate = template && caller.principal.grants.allows('sign', name);
  if (readsTemplate && !caller.principal.rate.take()) throw RATE_LIMITED;
  const content: CertificateContent = readsTemplate
    ? await pool.run(caller, 'readTemplate', { data: Buffer.from(template) })
    : { subject: `/CN=${name.slice(0, 64)}`, altNames: [], keyUsages: [], extendedKeyUsages: [] };
  const document = await csrRequest(pool, caller, { ...content, key, algorithm: '' });
  const { text, keyVersion } = await executeOne(services, caller, document);
  const { info } = await keys.load(refTo(name, keyVersion), caller.principal);
  return { data: { name, type: typeOf(info), csr: text } };
};

/** Stores the chain of a version, by default the primary. */
export const setCertificate: RouteHandler = async (services, caller, { name, fields }) => {
  const data = Buffer.from(fields.text('certificate_chain') || invalid('certificate_chain', 'given, as PEM'));
  await storedKey(services, name);
  await setCertificateChain(services, caller, { name, version: fields.count('version') ?? 0, data, remove: false });
  return describeKey(services, caller, name);
};
