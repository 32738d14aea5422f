// The metrics of the states that an operator must act on. Each has a rule in deploy/monitoring/alerts.yml.
import type { Services } from './services.js';

/** `isNewStore` says that this process made the store. */
export function watchHealth(
  { metrics, store, follower, audit }: Pick<Services, 'metrics' | 'store' | 'follower' | 'audit'>,
  isNewStore: boolean,
): void {
  const createdAt = isNewStore ? Date.now() / 1000 : 0;
  metrics.staleSeconds = () => follower?.staleSeconds ?? 0;
  metrics.watch(
    'rsad_store_read_only',
    '1 while the database is a standby or read-only.',
    () => follower?.fault === 'read-only',
  );
  metrics.watch(
    'rsad_store_replaced',
    '1 while the database holds another store, or none.',
    () => follower?.fault === 'replaced',
  );
  metrics.watch(
    'rsad_store_rollbacks_total',
    'Times that the database lost changes which this replica had seen.',
    () => follower?.rollbacks ?? 0,
  );
  metrics.watch(
    'rsad_store_write_failures_total',
    'Writes that the database refused, or did not finish in time.',
    () => store.failedWrites,
  );
  metrics.watch(
    'rsad_store_creation_timestamp_seconds',
    'When this process made a new store, or 0 if it found one.',
    () => createdAt,
  );
  metrics.watch(
    'rsad_clock_skew_seconds',
    "How far this machine's clock is ahead of the database's or, on SQLite, has jumped ahead.",
    () => store.clock.skewMs() / 1000,
  );
  metrics.watch('rsad_audit_failing', '1 while the audit stream fails or is stalled.', () => audit.failing);
}
