import { Counter } from 'prom-client';
import type { Settings } from '../../config/settings.js';
import type { Metrics } from '../../telemetry/metrics.js';
import { sharedStateFor } from './setup.js';
import { FAILURE_KINDS } from './shared-state.js';

/** Adds the engine's metrics. With no HSM they stay at 0, so that one set of alert rules fits every server. */
export function watchPkcs11(metrics: Metrics, settings: Settings): void {
  metrics.computed(
    Counter,
    'rsad_pkcs11_failures_total',
    'Failures of the HSM: a session replaced, a known-good probe failed, a PIN refused, or a call given up.',
    ['kind'],
    () => FAILURE_KINDS.map((kind) => [{ kind }, sharedStateFor(settings)?.failures(kind) ?? 0]),
  );
}
