import { chmodSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { authority } from '../support/certificates.js';
import { contentsOf, tempDir, tempFile } from '../support/files.js';
import { POSTGRES } from '../support/postgres.js';
import { describeWith, OPENSSL } from '../support/requires.js';
import { rsad } from '../support/server.js';
import { cluster, FAKETIME, replica, wrongClock } from './support.js';

/** The exit code, and each check's findings as text. */
async function doctor(dataDir, env = {}) {
  const { status, stdout } = await rsad(['doctor', '--data-dir', dataDir, '--json'], { env });
  const checks = { status };
  for (const each of JSON.parse(stdout).findings)
    checks[each.check] = `${checks[each.check] ?? ''}${each.status}: ${each.found} ${each.advice ?? ''}\n`;
  return checks;
}
const like = (pattern) => expect.stringMatching(pattern);

describeWith('rsad doctor', [OPENSSL, FAKETIME, POSTGRES], () => {
  it('examines a running server, and a stopped one without changing it', async () => {
    const { certFile, keyFile } = authority().issue('IP:127.0.0.1');
    const server = await replica({}, ['--tls-cert', certFile, '--tls-key', keyFile]);
    const { dataDir } = server;
    expect(await doctor(dataDir)).toMatchObject({
      status: 0,
      server: like(/is running/),
      'file modes': like(/^ok/),
      'master key': like(/^warning.*beside the store/),
      certificate: like(/^warning.*expires on/),
      store: like(/^ok/),
      backup: like(/^warning: No backup/),
      kernel: like(/multibuffer/),
    });
    await server.cli(['backup', join(tempDir(), 'backup')]);
    expect((await doctor(dataDir)).backup).toMatch(/^ok/);
    expect(await doctor(dataDir, wrongClock({ FAKETIME: '+9d' }))).toMatchObject({
      status: 1,
      certificate: like(/^problem.*expired/),
      backup: like(/over a week/),
    });

    await server.stop();
    chmodSync(join(dataDir, 'master.key'), 0o644);
    const before = contentsOf(dataDir);
    const hsm = {
      RSAD_PKCS11_MODULE: join(dataDir, 'none.so'),
      RSAD_PKCS11_TOKEN: 't',
      RSAD_PKCS11_PIN_FILE: tempFile('pin', '1234'),
    };
    expect(await doctor(dataDir, hsm)).toMatchObject({
      status: 1,
      'file modes': like(/chmod o-rw .*master.key/),
      HSM: like(/^problem/),
      store: like(/^ok/),
    });
    expect(contentsOf(dataDir)).toEqual(before);
    rmSync(join(dataDir, 'master.key'));
    expect((await server.cli(['doctor'])).stdout).toMatch(/problem +master key +There is none/);
    const empty = tempDir();
    expect([(await doctor(empty)).store, readdirSync(empty)]).toEqual([like(/^problem: There is none/), []]);
  });

  it("checks the database's role and clock", async () => {
    const postgres = await cluster();
    const { env } = await postgres.store();
    const { dataDir } = await replica(env);
    expect((await doctor(dataDir)).store).toContain('RSAD_STORE');
    expect(await doctor(dataDir, env)).toMatchObject({
      clock: like(/^ok/),
      'database role': like(/primary.*superuser/s),
    });
    expect((await doctor(dataDir, { ...env, ...wrongClock({ FAKETIME: '+6m' }) })).clock).toMatch(
      /^problem.*minutes.* ahead/,
    );
    await postgres.set({ default_transaction_read_only: 'on' });
    expect(await doctor(dataDir, env)).toMatchObject({ status: 1, store: like(/read-only/) });
  });
});
