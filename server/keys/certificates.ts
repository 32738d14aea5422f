// A certificate chain for each version of a named key.
import { invalid, rsaError, writePem } from '../../core/internal.js';
import type { ReceivedRequest } from '../../proto/index.js';
import type { Caller } from '../access/principal.js';
import type { Chain, KeyRecord, VersionInfo } from '../model/key-records.js';
import { saveChain } from '../store/chain-rows.js';
import { findVersion, saveVersion } from '../store/key-rows.js';
import { refTo } from './cache.js';
import { type ChangeServices, editKey } from './changes.js';
import { nameOf } from './policy.js';
import { activationTime } from './versions.js';

/** The usual form of a chain in a file. */
export function chainAsPem(chain: Chain): string {
  return chain.map((der) => writePem('CERTIFICATE', Buffer.from(der, 'base64'))).join('');
}

/** Replaces or removes a version's chain. A version that is staged until it has one starts or stops its usual wait. */
export async function setCertificateChain(
  services: ChangeServices,
  caller: Caller,
  { name, version: asked, data, remove }: ReceivedRequest<'SetCertificateChain'>,
): Promise<[KeyRecord, VersionInfo]> {
  if (remove && data.length > 0) invalid('data', 'left out when remove is set');
  let { record, info } = await services.keys.load(refTo(name, asked), caller.principal);
  const { version, jwk } = info;
  const { chain, certificate } = remove
    ? { chain: [], certificate: undefined }
    : await services.pool.run(caller, 'readChain', { data, n: jwk?.n ?? '', e: jwk?.e ?? '' });

  record = await editKey(services, caller, record, async (current, writer) => {
    const found = await findVersion(writer, current.id, version);
    if (!found) throw rsaError('RSAD_R_VERSION_NOT_FOUND', `${nameOf(current)} has no version ${version}`);
    if (remove && !found.info.certificate) return null;
    info = { ...found.info, certificate };
    await saveVersion(writer, current, { ...found, info });
    await saveChain(writer, current.id, info, chain);
    const changes: Partial<KeyRecord> = { certified: true };
    const { staged } = current;
    if (staged?.version === version && staged.untilCertified)
      changes.staged = { ...staged, activateAt: certificate ? activationTime(services) : null };
    const details = { certificates: chain.length, ...certificate };
    return { changes, event: { action: 'SetCertificateChain', version, details } };
  });
  return [record, info];
}
