import { setImmediate as yieldToEventLoop } from 'node:timers/promises';
import { invalid } from '../../core/internal.js';
import type { ReceivedRequest } from '../../proto/index.js';
import type { Principal } from '../access/principal.js';
import type { KeyRecord, VersionInfo } from '../model/key-records.js';
import { findKeys, keyNames, primaryVersion } from '../store/key-rows.js';
import { Page } from '../store/pages.js';
import type { Store } from '../store/store.js';

/** Between chunks, other calls get the main thread. Names are cheap, and records are not. */
const NAMES_PER_CHUNK = 128;
const RECORDS_PER_CHUNK = 8;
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
    for (let scanned = 0; scanned < MAX_SCANNED; scanned += NAMES_PER_CHUNK) {
      const names = await keyNames(reader, request.prefix, after, NAMES_PER_CHUNK);
      const visible = names.filter((name) => principal.grants.allows('any', name));
      for (let at = 0; at < visible.length; at += RECORDS_PER_CHUNK) {
        for (const key of await findKeys(reader, visible.slice(at, at + RECORDS_PER_CHUNK))) {
          if (hasLabels(key)) {
            if (keys.length === page.size) return { keys, nextPageToken: page.tokenFor(after) };
            const primary = await primaryVersion(reader, key);
            if (primary) keys.push([key, primary]);
          }
          after = key.name as string;
        }
        await yieldToEventLoop();
      }
      if (names.length < NAMES_PER_CHUNK) return { keys, nextPageToken: '' };
      after = names.at(-1) as string;
      await yieldToEventLoop();
    }
    return { keys, nextPageToken: page.tokenFor(after) };
  });
}
