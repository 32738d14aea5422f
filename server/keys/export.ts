import type { Caller } from '../access/principal.js';
import { type WriteServices, writeInTurn } from '../access/writes.js';
import type { LoadedKey } from '../model/loaded-key.js';
import { findVersion } from '../store/key-rows.js';
import { currentKey } from './changes.js';
import { checkExportable } from './policy.js';
import { forbid, type ServerPolicy } from './server-policy.js';

/**
 * Every route by which private numbers leave comes through here. For a named key, the export is in the audit chain
 * before the caller has it, and exportability is checked again at that moment.
 */
export async function exportKey<T>(
  services: WriteServices & { readonly settings: ServerPolicy },
  caller: Caller,
  key: LoadedKey,
  via: string,
  produce: () => T | Promise<T>,
): Promise<T> {
  const { record, info } = key;
  checkExportable(record, info);
  if (record.name !== null && services.settings.forbidExport) forbid('forbidExport', 'no named key leaves the server');
  const exported = await produce();
  if (record.name === null) return exported;
  await writeInTurn(services, caller, async (writer) => {
    const version = await findVersion(writer, record.id, info.version);
    checkExportable(await currentKey(writer, record), version?.info ?? info);
    writer.events.push({
      principal: caller.principal.record.name,
      action: 'ExportKey',
      key: record.name as string,
      version: info.version,
      details: { via },
    });
  });
  return exported;
}
