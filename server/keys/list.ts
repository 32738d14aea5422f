import { setImmediate as yieldToEventLoop } from 'node:timers/promises';
import { invalid } from '../../core/internal.js';
import type { ReceivedRequest } from '../../proto/index.js';
import type { Principal } from '../access/principal.js';
import type { KeyRecord, VersionInfo } from '../model/key-records.js';
import { primaryVersion, scanKeys } from '../store/key-rows.js';
import { Page } from '../store/pages.js';
import type { Store } from '../store/store.js';

/** Between chunks, other calls get the main thread. */
const CHUNK = 128;
/** Bounds the cost of one page when few keys pass the filter. */
const MAX_SCANNED = 10_000;

export async function listKeys(
  store: Store,
  principal: Principal,
  request: ReceivedRequest<'ListKeys'>,
): Promise<{ keys: [KeyRecord, VersionInfo][]; nextPageToken: string }> {
  if (!/^[\w.-]{0,128}$/.test(request.prefix)) invalid('prefix', 'the beginning of a key name');
  const page = new Page<string>(store.sealer, 'keys', request);
  const wanted = Object.entries(request.labels);
  const hasLabels = (key: KeyRecord): boolean =>
    wanted.every(([name, value]) => key.labels.some((label) => label[0] === name && label[1] === value));
  const keys: [KeyRecord, VersionInfo][] = [];
  let after = page.after ?? '';

  return store.read(async (reader) => {
    for (let scanned = 0; scanned < MAX_SCANNED; scanned += CHUNK) {
      const rows = await scanKeys(reader, request.prefix, after, CHUNK);
      for (const row of rows) {
        const key = principal.grants.allows('any', row.name) ? row.open() : null;
        if (key && hasLabels(key)) {
          if (keys.length === page.size) return { keys, nextPageToken: page.tokenFor(after) };
          const primary = await primaryVersion(reader, key);
          if (primary) keys.push([key, primary]);
        }
        after = row.name;
      }
      if (rows.length < CHUNK) return { keys, nextPageToken: '' };
      await yieldToEventLoop();
    }
    return { keys, nextPageToken: page.tokenFor(after) };
  });
}
