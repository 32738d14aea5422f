// The versions of a key that the server's own search does not reach.
import type { RsadClient } from '../../client/index.js';
import { MAX_VERSIONS_TRIED } from '../../proto/values.js';
import { CliError } from '../exit-codes.js';
import { allPages } from '../remote.js';

/** Each costs two calls. */
const MAX_OLDER_VERSIONS = 1000;

/** What is left to try once a call that named no version has failed. */
export interface UntriedVersions {
  /** Newest first. */
  older: number[];
  someAreRetired: boolean;
}

/** Throws a `CliError` if there are too many to try. */
export async function untriedVersions(client: RsadClient, key: string): Promise<UntriedVersions> {
  const versions = await allPages(
    (page) => client.listKeyVersions(key, page),
    (page) => page.versions,
  );
  const others = versions.filter(({ state }) => state === 'active' || state === 'staged');
  const older = others.slice(MAX_VERSIONS_TRIED - 1).map(({ version }) => version);
  if (older.length > MAX_OLDER_VERSIONS)
    throw new CliError(`none of the newest versions of ${key} fits, and there are too many to try: give --key-version`);
  return { older, someAreRetired: versions.some(({ state }) => state === 'retired') };
}
