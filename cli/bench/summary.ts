// A report's figures as rows and lines of text, for the terminal and the HTML page alike.
import type { Report, Run } from './types.js';

/** With thousands separators, and decimals only below 100. */
export function formatNumber(value: number): string {
  return value.toLocaleString('en-US', { maximumFractionDigits: value >= 100 ? 0 : 2 });
}

/** The headings, then a row for each run. */
export function rowsOf({ runs, baseline }: Report): string[][] {
  const row = (run: Run): string[] => [
    run.label,
    run.rate === null ? `${run.concurrency} in flight` : `${formatNumber(run.rate)}/s offered`,
    formatNumber(run.opsPerSecond),
    ...(baseline ? [`${run.ratio?.toFixed(2)}x`] : []),
    ...(['p50', 'p90', 'p99', 'p999', 'max'] as const).map((name) => formatNumber(run.latencyMs[name])),
    formatNumber(run.errors),
    `${run.checked - run.wrong}/${run.checked}`,
  ];
  const headings = [
    'Method',
    'Load',
    'Ops/s',
    ...(baseline ? ['To OpenSSL'] : []),
    'p50 ms',
    'p90 ms',
    'p99 ms',
    'p99.9 ms',
    'Max ms',
    'Errors',
    'Sample right',
  ];
  return [headings, ...runs.map(row)];
}

/** The lines under the table: the kernel, the baseline, errors and failures. */
export function notesOf({ runs, baseline, multibuffer, failures }: Report): string[] {
  const errors = new Map<string, number>();
  for (const [reason, count] of runs.flatMap((run) => Object.entries(run.errorsByReason)))
    errors.set(reason, (errors.get(reason) ?? 0) + count);
  return [
    ...(multibuffer ? [`Multibuffer, for ${multibuffer}.`] : []),
    ...(baseline
      ? [`Baseline: ${formatNumber(baseline.opsPerSecond)} ops/s from "${baseline.command}" (${baseline.version}).`]
      : []),
    ...[...errors].map(([reason, count]) => `Errors: ${formatNumber(count)} ${reason}`),
    ...failures.map((failure) => `FAILED: ${failure}`),
  ];
}
