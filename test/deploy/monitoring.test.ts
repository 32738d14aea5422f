import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { stringify } from 'yaml';
import { tempFile } from '../support/files.js';
import { describeWith, OPENSSL, onPath, ROOT } from '../support/requires.js';
import { run } from '../support/server.js';
import { ALERTS, PANEL_QUERIES, read, withTrial } from './support.js';

const RULES = join(ROOT, 'deploy/monitoring/alerts.yml');
const errors = (reason: string) => `rsad_operation_errors_total{reason="RSAD_R_${reason}"}`;
const bucket = (le: string) => `rsad_operation_duration_seconds_bucket{le="${le}"}`;
const EXPIRY = 'rsad_tls_certificate_expiry_timestamp_seconds{}';
const KEY_EXPIRY = 'rsad_key_certificate_expiry_timestamp_seconds{key="web",version="1"}';
const BUSY = 'rsad_worker_busy_seconds_total{lane="operations"}';

/** Twenty minutes of a replica at half load, with one sample a minute. Its callers make some mistakes. */
const HEALTHY = {
  'up{}': '1x20',
  'rsad_ready{}': '1x20',
  'rsad_store_staleness_seconds{}': '0.3x20',
  'rsad_operation_duration_seconds_count{}': '0+6000x20',
  [bucket('0.25')]: '0+6000x20',
  [bucket('1')]: '0+6000x20',
  [bucket('+Inf')]: '0+6000x20',
  [errors('KEY_NOT_FOUND')]: '0+600x20',
  [errors('OVERLOADED')]: '0+6x20',
  [errors('WRONG_RESULT')]: '1x20',
  'rsad_requests_total{status="UNAUTHENTICATED"}': '0+6x20',
  'rsad_workers{lane="operations"}': '2x20',
  [BUSY]: '0+60x20',
  [EXPIRY]: `${8 * 86_400}x20`,
  [KEY_EXPIRY]: `${15 * 86_400}x20`,
  'rsad_main_thread_busy_seconds_total{}': '0+30x20',
  'rsad_worker_restarts_total{lane="operations"}': '0x20',
  'rsad_multibuffer_failures_total{}': '0x20',
  'rsad_store_damage_total{}': '0x20',
  'rsad_store_read_only{}': '0x20',
  'rsad_store_replaced{}': '0x20',
  'rsad_store_rollbacks_total{}': '0x20',
  'rsad_store_creation_timestamp_seconds{}': '0x20',
  'rsad_store_write_failures_total{}': '0x20',
  'rsad_clock_skew_seconds{}': '0.01x20',
  'rsad_audit_failing{}': '0x20',
  'rsad_audit_withheld_total{}': '0x20',
  'rsad_log_dropped_total{}': '0x20',
  'rsad_tls_reload_failing{}': '0x20',
  'rsad_pkcs11_failures_total{}': '0x20',
  'rsad_issuer_failing{issuer="ci"}': '0x15 1x4',
  'rsad_data_key_rotating{}': '0x20',
  'rsad_data_key_rotation_due{}': '0x20',
  'rsad_audit_dropped_total{reason="write"}': '0x20',
  'rsad_audit_dropped_total{reason="flood"}': '0+5x20',
};

/** What differs from the healthy replica, and the only alerts that may then fire. */
const CASES: [Record<string, string>, string[]][] = [
  [{}, []],
  [{ 'rsad_ready{}': '1x19 0' }, []],
  [{ 'rsad_ready{}': '1x10 0x9' }, ['RsadNoReplicaReady', 'RsadReplicaNotReady']],
  [{ 'up{}': '1x10 0x9', 'rsad_ready{}': '1x10 stale' }, ['RsadNoReplicaReady', 'RsadReplicaDown']],
  [{ 'rsad_store_staleness_seconds{}': '0x19 15' }, ['RsadStoreStale']],
  [{ [errors('WRONG_RESULT')]: '_x19 1 1' }, ['RsadWrongResult']],
  [{ [errors('WRONG_RESULT')]: '1x19 2' }, ['RsadWrongResult']],
  [{ [errors('UNAVAILABLE')]: '0+120x20' }, ['RsadOperationsFailing']],
  [{ 'rsad_requests_total{status="DATA_LOSS"}': '0+1x20' }, ['RsadInternalErrors']],
  [{ [errors('OVERLOADED')]: '0+120x20' }, ['RsadOverloaded']],
  [{ [bucket('0.25')]: '0+5800x20' }, ['RsadSlow']],
  [{ [BUSY]: '0+115x20' }, ['RsadWorkersSaturated']],
  [{ 'rsad_main_thread_busy_seconds_total{}': '0+58x20' }, ['RsadMainThreadSaturated']],
  [{ 'rsad_worker_restarts_total{lane="operations"}': '0x19 1' }, ['RsadWorkerRestarted']],
  [{ 'rsad_store_damage_total{}': '0x19 1' }, ['RsadStoreDamaged']],
  [{ 'rsad_store_read_only{}': '0x10 1x9' }, ['RsadStoreReadOnly']],
  [{ 'rsad_store_replaced{}': '0x19 1' }, ['RsadStoreReplaced']],
  [{ 'rsad_store_rollbacks_total{}': '0x19 1' }, ['RsadStoreWentBack']],
  [{ 'rsad_store_creation_timestamp_seconds{}': '600x20' }, ['RsadStoreCreated']],
  [{ 'rsad_store_write_failures_total{}': '0+1x20' }, ['RsadWritesFailing']],
  [{ 'rsad_clock_skew_seconds{}': '-360x20' }, ['RsadClockSkew']],
  [{ 'rsad_audit_failing{}': '0x10 1x9' }, ['RsadAuditFailing']],
  [{ 'rsad_audit_withheld_total{}': '0x19 1' }, ['RsadResultsWithheld']],
  [{ 'rsad_log_dropped_total{}': '0x19 1' }, ['RsadLogLinesLost']],
  [{ 'rsad_tls_reload_failing{}': '1x20' }, ['RsadCertificateNotReloaded']],
  [{ 'rsad_pkcs11_failures_total{}': '0+1x20' }, ['RsadHsmFailing']],
  [{ 'rsad_issuer_failing{issuer="ci"}': '1x20' }, ['RsadIssuerFailing']],
  [{ 'rsad_data_key_rotating{}': '1x20' }, ['RsadDataKeyRotationUnfinished']],
  [{ 'rsad_data_key_rotation_due{}': '1x20' }, ['RsadDataKeyRotationUnfinished']],
  [{ 'rsad_multibuffer_failures_total{}': '0x19 1' }, ['RsadKernelOutOfUse']],
  [{ 'rsad_audit_dropped_total{reason="write"}': '0x19 1' }, ['RsadAuditRecordsLost']],
  [{ 'rsad_requests_total{status="UNAUTHENTICATED"}': '0+120x20' }, ['RsadAuthenticationFailures']],
  [{ [EXPIRY]: `${6 * 86_400}x20` }, ['RsadCertificateExpiresSoon']],
  [{ [KEY_EXPIRY]: `${13 * 86_400}x20` }, ['RsadKeyCertificateExpiresSoon']],
];

async function promtool(...args: string[]) {
  const { status, stdout, stderr } = await run('promtool', args);
  expect(status, stdout + stderr).toBe(0);
  return stdout;
}

it('every alert has a case that fires it', () => {
  expect(new Set(CASES.flatMap(([, alerts]) => alerts))).toEqual(new Set(ALERTS.map(({ alert }) => alert)));
});

it('the guide says what to do about every alert', () => {
  expect(ALERTS.filter(({ alert }) => !read('docs/outages.md').includes(`\`${alert}\``))).toEqual([]);
});

describeWith('monitoring', [onPath('promtool', 'prometheus'), OPENSSL], () => {
  it('has valid rules', async () => {
    expect(await promtool('check', 'rules', '--lint-fatal', RULES)).toContain(`${ALERTS.length} rules found`);
  });

  it('fires each alert for its own cause alone', async () => {
    const tests = CASES.map(([changes, alerts]) => ({
      name: JSON.stringify(changes),
      interval: '1m',
      input_series: Object.entries({ ...HEALTHY, ...changes }).map(([series, values]) => ({
        series: series.replace('{', '{job="rsad",instance="a",'),
        values,
      })),
      promql_expr_test: [
        {
          expr: 'count by (alertname) (ALERTS{alertstate="firing"})',
          eval_time: '20m',
          exp_samples: alerts.map((name) => ({ labels: `{alertname="${name}"}`, value: 1 })),
        },
      ],
    }));
    const file = tempFile('tests.yml', stringify({ rule_files: [RULES], evaluation_interval: '1m', tests }));
    expect(await promtool('test', 'rules', file)).toContain('SUCCESS');
  });

  it('has a dashboard whose queries parse', async () => {
    const rules = PANEL_QUERIES.map((query, i) => ({
      record: `query_${i}`,
      expr: query.replaceAll('$__rate_interval', '1m'),
    }));
    const file = tempFile('rules.yml', stringify({ groups: [{ name: 'dashboard', rules }] }));
    expect(await promtool('check', 'rules', file)).toContain('23 rules found');
  });

  it("has a valid configuration for Prometheus, with the trial's certificates", async () => {
    const deploy = withTrial();
    const placed = (name: string) => {
      const path = join(deploy, 'monitoring', name);
      writeFileSync(path, read(`deploy/compose/${name}`).replaceAll('/run/secrets', join(deploy, 'trial')));
      return path;
    };
    expect(await promtool('check', 'config', placed('prometheus.yml'))).toContain('1 rule files found');
    await promtool('check', 'web-config', placed('prometheus-web.yml'));
  });
});
