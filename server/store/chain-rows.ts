// Certificate chains. They have a column of their own, so that a list of versions does not read them.
import type { Chain, VersionInfo } from '../model/key-records.js';
import { openInfo } from './key-rows.js';
import type { Tables } from './schema.js';
import type { Place } from './sealer.js';
import type { Reader, Writer } from './store.js';

type ChainRow = Pick<Tables['key_versions'], 'key_id' | 'version' | 'chain'>;

/** It takes in what `info` says of the chain, so that an earlier certificate cannot be put back alone. */
export function chainPlace(id: string, { version, certificate }: VersionInfo): Place {
  return ['chain', id, version, certificate?.fingerprint ?? null, certificate?.expiresAt ?? null];
}

/** Empty for a version that has none. Fails as damage if `info` says that it has one, and that is missing. */
export function openChain(reader: Reader, row: ChainRow, info: VersionInfo): Chain {
  if (!info.certificate) return [];
  const what = `certificate chain of version ${row.version} of the key`;
  return reader.unseal(row.chain ?? Buffer.alloc(0), chainPlace(row.key_id, info), what);
}

/** Empty for a version that has none, or is gone. */
export async function findChain(reader: Reader, id: string, version: number): Promise<Chain> {
  const row = await reader.db
    .selectFrom('key_versions')
    .select(['key_id', 'version', 'retired', 'info', 'chain'])
    .where('key_id', '=', id)
    .where('version', '=', version)
    .executeTakeFirst();
  return row ? openChain(reader, row, openInfo(reader, row)) : [];
}

/** Call it with the `info` that is saved in the same transaction. */
export async function saveChain(writer: Writer, id: string, info: VersionInfo, chain: Chain): Promise<void> {
  await writer.db
    .updateTable('key_versions')
    .set({ chain: info.certificate ? writer.seal(chain, chainPlace(id, info)) : null })
    .where('key_id', '=', id)
    .where('version', '=', info.version)
    .execute();
}
