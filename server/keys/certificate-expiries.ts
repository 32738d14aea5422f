// When the certificates that are in use expire, for the metric. A scrape reads only what is kept here.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Gauge } from 'prom-client';
import type { KeyRecord } from '../model/key-records.js';
import { findKey, listVersions, primaryVersion } from '../store/key-rows.js';
import { nullIfDamaged, type Reader, type Store } from '../store/store.js';
import type { Metrics } from '../telemetry/metrics.js';
import { lifeCycleState, mayMake } from './policy.js';

/** Bounds the metric's series. Those that expire first are the ones that matter. */
const MAX_SERIES = 100;

interface Expiry {
  key: string;
  version: number;
  expiresAt: number;
}

async function expiriesOf(reader: Reader, id: string): Promise<Expiry[]> {
  const key = await findKey(reader, 'id', id);
  if (!key?.certified || lifeCycleState(key) !== 'enabled') return [];
  const live = await listVersions(reader, id, MAX_SERIES, { live: true });
  const primary = live.some(({ version }) => version === key.primaryVersion) ? null : await primaryVersion(reader, key);
  return [...live, ...(primary ? [primary] : [])].flatMap((info) =>
    // The versions that may make a certificate are those that sign now, or are staged to.
    info.certificate && mayMake(key, info.version, 'certificate')
      ? [{ key: key.name as string, version: info.version, expiresAt: info.certificate.expiresAt }]
      : [],
  );
}

/** Follows the keys that have certificates, and adds their metric. */
export class CertificateExpiries {
  readonly #store: Store;
  readonly #byKey = new Map<string, Expiry[]>();
  /** The keys to read again. */
  readonly #changed = new Set<string>();
  #soonest: Expiry[] = [];

  constructor(store: Store, metrics: Metrics) {
    this.#store = store;
    store.onChange((change) => {
      if (change.kind === 'key' && change.name !== null) this.#changed.add(change.id);
      if (change.kind === 'all') for (const id of this.#byKey.keys()) this.#changed.add(id);
    });
    metrics.computed(
      Gauge,
      'rsad_key_certificate_expiry_timestamp_seconds',
      'When the certificate chain of a key version in use expires: the hundred that expire first.',
      ['key', 'version'],
      () => this.#soonest.map(({ key, version, expiresAt }) => [{ key, version: String(version) }, expiresAt / 1000]),
    );
  }

  /** For each key that a survey of the store comes across. */
  notice(key: KeyRecord): void {
    if (key.certified) this.#changed.add(key.id);
  }

  /** Reads the keys that have changed. */
  async refresh(): Promise<void> {
    if (this.#changed.size === 0) return;
    for (const id of [...this.#changed]) {
      this.#changed.delete(id);
      try {
        const expiries = await this.#store.read((reader) => expiriesOf(reader, id)).catch(nullIfDamaged);
        if (expiries?.length) this.#byKey.set(id, expiries);
        else this.#byKey.delete(id);
      } catch (error) {
        this.#changed.add(id);
        throw error;
      }
      await nextTurn();
    }
    const all = [...this.#byKey.values()].flat();
    this.#soonest = all.sort((a, b) => a.expiresAt - b.expiresAt).slice(0, MAX_SERIES);
  }
}
