// Keeps the store off the hot path: an operation on a key that was used before costs no query.

import { LRUCache } from 'lru-cache';
import { quote, rsaError } from '../../core/internal.js';
import type { Principal } from '../access/principal.js';
import type { Chain, KeyRecord, VersionInfo } from '../model/key-records.js';
import { bytesOf } from '../model/key-records.js';
import type { KeyRef, LoadedKey } from '../model/loaded-key.js';
import { findChain } from '../store/chain-rows.js';
import { findKey, findVersion, listVersions, primaryVersion } from '../store/key-rows.js';
import type { Change, Reader, Store } from '../store/store.js';
import type { Metrics } from '../telemetry/metrics.js';
import { nameOf } from './policy.js';
import { checkScratchAllowed, type ServerPolicy } from './server-policy.js';

interface Entry {
  readonly record: KeyRecord;
  readonly versions: Map<number, Promise<LoadedKey | null> | LoadedKey>;
  live?: Promise<VersionInfo[]>;
  /** By version. */
  readonly chains: Map<number, Chain>;
  /** A handle that the store has just shown to be outdated, as one from before a restore is. */
  outdated?: { id: string; revision: number; until: number };
}

const MAX_KEYS = 8192;
/** A plain 2048-bit key counts 6 KB. */
const MAX_BYTES = 64 * 1024 * 1024;
const ENTRY_BYTES = 1024;
const MAX_VERSIONS_PER_KEY = 20;
/** How many versions a JWKS lists at most. */
const MAX_LIVE_VERSIONS = 100;
const OUTDATED_MS = 1000;
export const SCRATCH_ID = /^[\da-f-]{36}$/;

export function refTo(name: string, version = 0): KeyRef {
  return { name, id: '', version, revision: 0 };
}

/** No name has a space, so the two kinds cannot collide. */
function slotOf({ name, id }: { name: string | null; id: string }): string {
  return name || ` ${id}`;
}

function isFor(record: KeyRecord, ref: KeyRef, principal: Principal | null): boolean {
  return ref.name ? !ref.id || ref.id === record.id : record.owner !== null && record.owner === principal?.record.id;
}

/** Whether the caller may have seen a change that this replica has not. */
function isAhead({ id, revision }: KeyRef, { record, outdated }: Entry): boolean {
  if (outdated?.id === id && outdated.revision === revision && outdated.until > Date.now()) return false;
  return record.revision < revision || (id !== '' && id !== record.id);
}

async function readLiveVersions(reader: Reader, key: KeyRecord): Promise<VersionInfo[]> {
  const newest = await listVersions(reader, key.id, MAX_LIVE_VERSIONS, { live: true });
  if (newest.some(({ version }) => version === key.primaryVersion)) return newest;
  const primary = await primaryVersion(reader, key);
  if (!primary) throw rsaError('RSAD_R_KEY_NOT_FOUND', `${nameOf(key)} was just destroyed`);
  return [...newest.slice(0, MAX_LIVE_VERSIONS - 1), primary];
}

/** Counts what an entry holds now. Each version's numbers come with its key's ex_data, which they share. */
function sizeOf({ record, versions, live, chains }: Entry): number {
  let bytes = ENTRY_BYTES + bytesOf({ exData: record.exData, secret: '' });
  for (const [name, value] of record.labels) bytes += name.length + value.length;
  for (const loaded of versions.values()) if (!(loaded instanceof Promise)) bytes += 2 * loaded.snapshot.secret.length;
  for (const chain of chains.values()) for (const certificate of chain) bytes += certificate.length;
  return bytes + (live ? ENTRY_BYTES * Math.min(record.latestVersion, MAX_LIVE_VERSIONS) : 0);
}

export class KeyCache {
  readonly #store: Store;
  readonly #metrics: Metrics;
  readonly #policy: ServerPolicy;
  readonly #entries = new LRUCache<string, Entry>({ max: MAX_KEYS, maxSize: MAX_BYTES, sizeCalculation: sizeOf });
  /** A change removes a load from here, which keeps what it read from being cached. */
  readonly #loading = new Map<string, Promise<Entry | null>>();
  /** Counts the changes that may forbid an operation. Whoever has waited for `load` compares it with before. */
  restrictions = 0;

  constructor(store: Store, metrics: Metrics, policy: ServerPolicy) {
    this.#policy = policy;
    this.#store = store;
    this.#metrics = metrics;
    store.onChange((change) => this.#onChange(change));
  }

  #onChange(change: Change): void {
    if (change.kind === 'all') {
      this.#entries.clear();
      this.#loading.clear();
      this.restrictions++;
    } else if (change.kind === 'key') {
      this.#forget(slotOf(change));
      if (change.restricts) this.restrictions++;
    }
  }

  #forget(slot: string): void {
    this.#entries.delete(slot);
    this.#loading.delete(slot);
  }

  /** The key if it is at hand, with no waiting. Otherwise `load` gives it, or the reason why not. */
  peek(ref: KeyRef, principal: Principal | null): LoadedKey | undefined {
    const entry = this.#entries.get(slotOf(ref));
    if (!entry || entry.record.revision < ref.revision || !isFor(entry.record, ref, principal)) return undefined;
    const loaded = entry.versions.get(ref.version || entry.record.primaryVersion);
    if (!loaded || loaded instanceof Promise) return undefined;
    this.#metrics.keyLookups.hit++;
    return loaded;
  }

  /** What is cached stays until the read succeeds, so that it still serves others while the database is down. */
  #read(ref: KeyRef): Promise<Entry | null> {
    const slot = slotOf(ref);
    const known = this.#loading.get(slot);
    if (known) return known;
    const loading: Promise<Entry | null> = this.#store
      .read((reader) => (ref.name ? findKey(reader, 'name', ref.name) : findKey(reader, 'id', ref.id)))
      .then((record) => {
        // A named key is not found by its id alone: access to it is decided by its name.
        const entry =
          record && slotOf(record) === slot ? { record, versions: new Map(), chains: new Map() } : undefined;
        const old = this.#entries.peek(slot);
        if (old && old.record.id === record?.id && old.record.revision === record.revision) return old;
        if (this.#loading.get(slot) === loading) this.#entries.set(slot, entry);
        return entry ?? null;
      })
      .finally(() => {
        if (this.#loading.get(slot) === loading) this.#loading.delete(slot);
      });
    this.#loading.set(slot, loading);
    return loading;
  }

  async #find(ref: KeyRef | null, principal: Principal | null): Promise<Entry> {
    if (!ref?.name && !ref?.id) throw rsaError('ERR_R_PASSED_INVALID_ARGUMENT', 'the request names no key');
    // A scratch key is at hand only for a principal that has passed this.
    if (!ref.name && principal) checkScratchAllowed(this.#policy, principal);
    let entry =
      ref.name || SCRATCH_ID.test(ref.id) ? (this.#entries.get(slotOf(ref)) ?? (await this.#read(ref))) : null;
    // The first read may be one that began before the caller's change.
    for (let reads = 0; entry && this.#store.backend.shared && isAhead(ref, entry); reads++) {
      if (reads < 2) entry = await this.#read(ref);
      else entry.outdated = { id: ref.id, revision: ref.revision, until: Date.now() + OUTDATED_MS };
    }
    if (entry && isFor(entry.record, ref, principal)) return entry;
    throw rsaError(
      'RSAD_R_KEY_NOT_FOUND',
      ref.name ? quote(ref.name) : 'the scratch key was freed, its lease ran out, or it is not yours',
    );
  }

  /** The cache measures a value only when it is new to it. */
  #remeasure(entry: Entry): void {
    const slot = slotOf(entry.record);
    if (this.#entries.peek(slot) !== entry) return;
    this.#entries.delete(slot);
    this.#entries.set(slot, entry);
  }

  #version(entry: Entry, version: number): Promise<LoadedKey | null> | LoadedKey {
    const { record, versions } = entry;
    const known = versions.get(version);
    if (known) return known;
    if (versions.size >= MAX_VERSIONS_PER_KEY)
      versions.delete([...versions.keys()].find((old) => old !== record.primaryVersion) ?? 0);
    const { id, stamp, method, engine, flags, exData } = record;
    const loading = this.#store
      .read((reader) => findVersion(reader, id, version))
      .finally(() => versions.delete(version))
      .then((found) => {
        if (!found) return null;
        const loaded = {
          record,
          info: found.info,
          snapshot: { id, version, stamp, method, engine, flags, exData, secret: found.secret },
        };
        versions.set(version, loaded);
        this.#remeasure(entry);
        return loaded;
      });
    versions.set(version, loading);
    return loading;
  }

  /** The caller has checked access to a named key already. A scratch key is found only for its creator. */
  async load(ref: KeyRef | null, principal: Principal | null): Promise<LoadedKey> {
    const atHand = ref && this.peek(ref, principal);
    if (atHand) return atHand;
    this.#metrics.keyLookups.miss++;
    const entry = await this.#find(ref, principal);
    const version = ref?.version || entry.record.primaryVersion;
    const isNew = !entry.versions.has(version) || entry.versions.get(version) instanceof Promise;
    const loaded = version <= entry.record.latestVersion ? await this.#version(entry, version) : null;
    // Its numbers may have gone into a device since the record was read, and then the record has the wrong method.
    if (ref && loaded?.info.external && isNew && (await this.#read(ref))?.record.stamp !== entry.record.stamp)
      return this.load(ref, principal);
    if (loaded) return loaded;
    if (!ref?.version) throw rsaError('RSAD_R_KEY_NOT_FOUND', `${nameOf(entry.record)} was just destroyed`);
    throw rsaError('RSAD_R_VERSION_NOT_FOUND', `${nameOf(entry.record)} has no version ${version}`);
  }

  /** The certificate chain of a version that `load` or `liveVersions` gave. Empty if it has none. */
  async chainOf(record: KeyRecord, { version, certificate }: VersionInfo): Promise<Chain> {
    if (!certificate) return [];
    const entry = this.#entries.peek(slotOf(record));
    const current = entry?.record === record ? entry : undefined;
    const known = current?.chains.get(version);
    if (known) return known;
    const chain = await this.#store.read((reader) => findChain(reader, record.id, version));
    if (current && current.chains.size < MAX_LIVE_VERSIONS) {
      current.chains.set(version, chain);
      this.#remeasure(current);
    }
    return chain;
  }

  /** A key with its newest versions that are not retired, and always its primary. */
  async liveVersions(
    ref: KeyRef,
    principal: Principal | null,
  ): Promise<{ record: KeyRecord; versions: VersionInfo[] }> {
    const entry = await this.#find(ref, principal);
    if (!entry.live) {
      entry.live = this.#store.read((reader) => readLiveVersions(reader, entry.record));
      this.#remeasure(entry);
    }
    try {
      return { record: entry.record, versions: await entry.live };
    } catch (error) {
      entry.live = undefined;
      throw error;
    }
  }
}
