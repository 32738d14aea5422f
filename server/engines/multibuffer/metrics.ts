import { Counter, Gauge } from 'prom-client';
import type { Metrics } from '../../telemetry/metrics.js';
import { SIZES } from './back-ends.js';
import { countOf, type MultibufferState, pathOf } from './state.js';

/** Adds the engine's metrics. */
export function watchMultibuffer(metrics: Metrics, state: MultibufferState): void {
  metrics.computed(
    Gauge,
    'rsad_multibuffer_path',
    'Whether the multibuffer engine runs its kernel, or why not.',
    ['bits', 'path'],
    () => SIZES.map((bits) => [{ bits, path: pathOf(state) }, 1]),
  );
  const backEnd = state.backEnd ?? 'none';
  metrics.computed(Gauge, 'rsad_multibuffer_back_end', "The kernel's instruction set.", ['back_end'], () => [
    [{ back_end: backEnd }, 1],
  ]);
  metrics.computed(
    Counter,
    'rsad_multibuffer_operations_total',
    'Exponentiations that the kernel did.',
    ['back_end', 'kind'],
    () =>
      (['private', 'public', 'primality'] as const).map((kind) => [{ back_end: backEnd, kind }, countOf(state, kind)]),
  );
  metrics.computed(
    Counter,
    'rsad_multibuffer_failures_total',
    'Failed checks and self-tests of the kernel. One takes it out of use.',
    [],
    () => [[{}, countOf(state, 'failed-check') + countOf(state, 'failed-self-test')]],
  );
}
