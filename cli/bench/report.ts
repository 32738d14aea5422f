import { type Chart, drawChart, escapeHtml } from './chart.js';
import { formatNumber, notesOf, rowsOf } from './summary.js';
import type { Report, Run } from './types.js';

const STYLE = `
:root { color-scheme: light dark; --soft: light-dark(#5b6470, #a0a8b3); --rule: light-dark(#dfe3e8, #39404a) }
body { font: 15px/1.5 system-ui, sans-serif; max-width: 1120px; margin: 2rem auto; padding: 0 1rem }
h1 { margin: 0; font-size: 1.5rem }
p { margin: .25rem 0; color: var(--soft) }
.failed { color: light-dark(#b3261e, #ff8a80); font-weight: 600 }
.scroll { overflow-x: auto; margin: 1.5rem 0 .75rem }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums; white-space: nowrap }
th, td { padding: .35rem .7rem; border-bottom: 1px solid var(--rule); text-align: right }
th:nth-child(-n+2), td:nth-child(-n+2) { text-align: left }
main { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(440px, 100%), 1fr)); gap: 2rem; margin-top: 2rem }
figure { margin: 0; max-width: 640px }
figcaption { font-weight: 600 }
.plot { width: 100% }
text { fill: var(--soft); font-size: 12px }
.grid { stroke: var(--rule) }
.reference { stroke: var(--soft); stroke-width: 1.5; stroke-dasharray: 6 4 }
.legend { list-style: none; margin: 0; padding: 0; display: flex; flex-wrap: wrap; gap: 0 1rem; font-size: 13px }`;

/** Each further nine is one step. */
const nines = (percentile: number): number => -Math.log10(1 - percentile / 100);

function chartsOf({ runs, baseline }: Report): Chart[] {
  const reference = baseline ? { name: 'openssl speed', y: baseline.opsPerSecond } : undefined;
  const levels = [...new Set(runs.map(({ concurrency }) => concurrency ?? 1))].sort((a, b) => a - b);
  const perRun = (points: (run: Run) => [number, number][]): Chart['series'] =>
    runs.map((run) => ({
      name: levels.length > 1 ? `${run.label}, ${run.concurrency} in flight` : run.label,
      points: points(run),
    }));
  const byLevel = (title: string, y: (run: Run) => number): Chart => ({
    title,
    xLabel: 'calls in flight',
    xTicks: levels.map((level) => [Math.log2(level), String(level)]),
    series: [...new Set(runs.map(({ label }) => label))].map((name) => ({
      name,
      points: runs.filter(({ label }) => label === name).map((run) => [Math.log2(run.concurrency ?? 1), y(run)]),
    })),
  });
  const logarithmic = levels.length > 1;
  const sweep = [
    { ...byLevel('Throughput by concurrency (ops/s)', (run) => run.opsPerSecond), reference },
    { ...byLevel('p99 latency by concurrency (ms)', (run) => run.latencyMs.p99), logarithmic },
  ];
  return [
    ...(levels.length > 1 ? sweep : []),
    {
      title: 'Throughput (ops/s)',
      xLabel: 'seconds',
      reference,
      series: perRun(({ timeline }) => timeline.map((point) => [point.second, point.opsPerSecond])),
    },
    {
      title: 'Latency by percentile (ms)',
      xLabel: 'percentile',
      logarithmic,
      xTicks: [0, 50, 90, 99, 99.9, 99.99].map((percentile) => [nines(percentile), `${percentile}%`]),
      series: perRun(({ percentiles }) => percentiles.map(({ percentile, ms }) => [nines(percentile), ms])),
    },
    {
      title: 'p99 latency over time (ms)',
      xLabel: 'seconds',
      logarithmic,
      series: perRun(({ timeline }) => timeline.map((point) => [point.second, point.p99])),
    },
  ];
}

/** One page that needs nothing else. */
export function toHtml(report: Report): string {
  const rows = rowsOf(report).map(
    (row, i) =>
      `<tr>${row.map((cell) => (i ? `<td>${escapeHtml(cell)}</td>` : `<th>${escapeHtml(cell)}</th>`)).join('')}</tr>`,
  );
  const paragraph = (text: string): string =>
    `<p${text.startsWith('FAILED') ? ' class="failed"' : ''}>${escapeHtml(text)}</p>`;
  return `<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>rsad bench</title><style>${STYLE}</style>
<h1>rsad bench: ${formatNumber(report.opsPerSecond)} operations a second</h1>
${[`${report.work}; ${report.durationSeconds} s a run`, `${report.server}; tested from ${report.machine}`].map(paragraph).join('\n')}
<div class="scroll"><table>${rows.join('\n')}</table></div>
${notesOf(report).map(paragraph).join('\n')}
<main>${chartsOf(report).map(drawChart).join('\n')}</main>
</html>
`;
}
