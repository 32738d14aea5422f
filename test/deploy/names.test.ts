// Every name that the deployment files use, held against a real server. The counts show that the search finds them.
import { X509Certificate } from 'node:crypto';
import { status } from '@grpc/grpc-js';
import { NID_sha256 } from 'rsad/client';
import { beforeAll, expect, it, vi } from 'vitest';
import { authority } from '../support/certificates.js';
import { codeOf, nodeKey, sha256, tempFile } from '../support/files.js';
import { describeWith, OPENSSL, onPath } from '../support/requires.js';
import { rsad, run, serve, type TestServer } from '../support/server.js';
import { ALERTS, DASHBOARD, DEPLOY_FILES, matches, PANEL_QUERIES, read } from './support.js';

const FILES = ['Dockerfile', ...DEPLOY_FILES].map(read).join('\n');
const MANUAL = read('docs/deployment.md');
const METRIC = /\b(?:rsad|process|nodejs)_[a-z\d_]+/g;
const WITH_TLS = 'rsad_tls_certificate_expiry_timestamp_seconds';
const QUERIES: { query: string; caption: string }[] = [
  ...ALERTS.map(({ expr, annotations }) => ({ query: expr, caption: annotations.summary })),
  ...DASHBOARD.panels.flatMap(({ targets }) =>
    targets.map(({ expr, legendFormat = '' }) => ({ query: expr, caption: legendFormat })),
  ),
];

let server: TestServer;
let exposition: string;

/** The values that a metric has for a label now. */
function valuesOf(metric: string, label: string) {
  return matches(exposition, new RegExp(`^${metric}\\{(?:.*,)?${label}="([^"]*)"`, 'gm'));
}

beforeAll(async () => {
  server = await serve();
  // A metric with labels has no series until its event has happened.
  await server.cli(['key', 'import', 'demo', tempFile('key.pem', nodeKey().pem)]);
  const client = await server.connect();
  const rsa = await client.openKey('demo');
  await client.RSA_sign(NID_sha256, sha256('hello'), rsa);
  await codeOf(client.RSA_sign(NID_sha256, Buffer.alloc(3), rsa));
  await server.cli(['key', 'self-sign', 'demo']);
  await vi.waitUntil(() => server.metric('rsad_key_certificate_expiry_timestamp_seconds'), 30_000);
  exposition = await server.metrics();
});

it('the server has every metric', () => {
  const used = matches(FILES, METRIC);
  // The metric of issuers has no series until one has been used.
  const live = [...matches(exposition, /^\w+/gm), ...matches(exposition, /^# TYPE (rsad_issuer_failing) /gm)];
  expect(used.filter((name) => !live.includes(name))).toEqual([WITH_TLS, 'rsad_tls_reload_failing']);
  expect(used).toHaveLength(39);
});

describeWith('with TLS', [OPENSSL], () => {
  it("it has the certificate's expiry too", async () => {
    const { cert, certFile, keyFile } = authority().issue('IP:127.0.0.1');
    const secure = await serve({ args: ['--tls-cert', certFile, '--tls-key', keyFile] });
    expect(await secure.metric(WITH_TLS)).toBe(Date.parse(new X509Certificate(cert).validTo) / 1000);
  });
});

it('each selector names labels and values that its metric can have', () => {
  // These values appear only when things go wrong, so the server's tables stand in for the series.
  const possible = {
    'rsad_operation_errors_total reason': (value: string) => read('core/errors/reasons.ts').includes(` ${value}: `),
    'rsad_requests_total status': (value: string) => value in status,
  };
  const checked = new Set<string>();
  for (const query of [...ALERTS.map(({ expr }) => expr), ...PANEL_QUERIES]) {
    for (const [, metric, selector] of query.matchAll(/(\w+)\{([^}]*)\}/g)) {
      for (const [, label, values] of selector.matchAll(/(\w+)[=!][~=]?"([^"]*)"/g)) {
        if (label === 'job' || label === 'instance') continue;
        const live = valuesOf(metric, label);
        expect(live, `${metric} ${label}`).not.toEqual([]);
        for (const value of values.split('|')) {
          const name = `${metric} ${label} ${value}`;
          expect(live.includes(value) || possible[`${metric} ${label}`]?.(value), name).toBe(true);
          checked.add(name);
        }
      }
    }
  }
  expect(checked.size).toBe(17);
});

it('each grouping and caption names labels that its metrics have', () => {
  const checked = new Set<string>();
  for (const { query, caption } of QUERIES) {
    const grouped = matches(query, /\bby \(([^)]*)\)/g).flatMap((labels) => labels.split(', '));
    const shown = matches(caption, /\{\{ ?(?:\$labels\.)?(\w+)/g);
    if (query.includes('sum')) expect(grouped, query).toEqual(expect.arrayContaining(shown));
    for (const label of [...grouped, ...shown].filter((name) => name !== 'instance')) {
      for (const metric of matches(query, METRIC)) {
        expect(valuesOf(metric, label), `${metric} ${label}`).not.toEqual([]);
        checked.add(`${metric} ${label}`);
      }
    }
  }
  expect(checked.size).toBe(14);
});

it('the commands read every variable', async () => {
  const [serving, calling] = await Promise.all([rsad(['serve', '--help']), rsad(['sign', '--help'])]);
  const unknown = (used: string[], help: string) => used.filter((name) => !matches(help, /RSAD_\w+/g).includes(name));
  const [inFiles, inManual] = [FILES, MANUAL].map((text) => matches(text, /\bRSAD_(?!R_)\w+/g));
  expect(unknown(inFiles, serving.stdout)).toEqual([]);
  expect(unknown(inManual, serving.stdout + calling.stdout)).toEqual([]);
  expect([inFiles.length, inManual.length]).toEqual([12, 6]);
});

it('every command exists, with its flags', async () => {
  const lines = [
    ...matches(FILES, /CMD (\[.*\])/g).map((list) =>
      JSON.parse(list)
        .join(' ')
        .replace(/^rsad /, ''),
    ),
    ...matches(FILES, /^ExecStart=.*\brsad (.*)/gm),
    ...matches(MANUAL, /^(?:bin\/|docker exec rsad )?rsad ([^#\n]*)/gm),
  ];
  const flags = await Promise.all(
    lines.map(async (line) => {
      const command = /^(?:(?:key|token) )?\S+/.exec(line)[0];
      const { stdout } = await rsad([...command.split(' '), '--help']);
      expect(stdout).toContain(`Usage: rsad ${command} `);
      const used = matches(line, /--[\w-]+/g);
      expect(matches(stdout, /--[\w-]+/g)).toEqual(expect.arrayContaining(used));
      return used;
    }),
  );
  expect([lines.length, flags.flat().length]).toEqual([8, 7]);
});

it('the server answers on every route', async () => {
  const routes = matches(FILES, /(?:httpGet:.*|metrics_)path: ([^\s,}]+)/g);
  expect(routes).toHaveLength(3);
  for (const route of routes) expect((await fetch(`http://${server.http}${route}`)).status, route).toBe(200);
});

describeWith('live metrics', [onPath('promtool', 'prometheus')], () => {
  it("pass promtool's lint", async () => {
    expect(await run('promtool', ['check', 'metrics'], { input: exposition })).toMatchObject({ status: 0, stderr: '' });
  });
});
