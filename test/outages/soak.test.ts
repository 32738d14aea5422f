// Three replicas under signing and writes, through random outages. SOAK_SECONDS and SOAK_SEED make a longer or other run.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { NID_sha256 } from 'rsad/client';
import { expect, it, vi } from 'vitest';
import { load, times } from '../support/keys.js';
import { freePort } from '../support/ports.js';
import { POSTGRES } from '../support/postgres.js';
import { describeWith } from '../support/requires.js';
import { clientOf } from '../support/server.js';
import {
  auditRecords,
  cluster,
  DIGEST,
  KEY,
  LOGROTATE,
  readiness,
  relay,
  replica,
  rotateLog,
  SIGNATURE,
  switchOver,
} from './support.js';

const SECONDS = Number(process.env.SOAK_SECONDS ?? 15);
const SEED = Number(process.env.SOAK_SEED ?? 1);
const MAX_STALENESS = 2;

describeWith('the soak', [POSTGRES, LOGROTATE], () => {
  it(`keeps every promise, with seed ${SEED}`, { timeout: (SECONDS + 240) * 1000 }, async () => {
    let primary = await cluster();
    let retired;
    const store = await primary.store();
    const route = await relay(primary);
    const start = (options) =>
      replica({ ...store.env, RSAD_STORE: route.through(store.url) }, ['--max-staleness', `${MAX_STALENESS}`], options);
    const replicas = await times(3, async () => start({ listen: `127.0.0.1:${await freePort()}` }));
    const address = replicas.map((each) => each.address);
    const admin = await clientOf({ address, token: store.token, retryMs: 30_000 });
    const rsa = await admin.importKey('k', KEY.pem);

    const signed = { right: 0, wrong: 0, afterRevocation: 0 };
    const sign = async (client) => {
      const signature = await client.RSA_sign(NID_sha256, DIGEST, rsa);
      signed[SIGNATURE.equals(signature) ? 'right' : 'wrong']++;
    };
    const signing = load(4, () => sleep(10).then(() => sign(admin)), SECONDS * 10_000);
    const written = [];
    let next = 0;
    const writing = load(1, async (name = `w-${next++}`) => {
      await sleep(100);
      await admin.importKey(name, KEY.publicPem);
      written.push(name);
    });

    const outages = {
      async switchover() {
        const standby = await cluster({ standbyOf: primary });
        await switchOver(primary, standby);
        route.target = standby.port;
        await retired?.stop('immediate');
        if (retired) rmSync(join(retired.directory, 'data'), { recursive: true });
        [retired, primary] = [primary, standby];
      },
      async restart(i) {
        expect(await replicas[i].stop()).toBe(0);
        replicas[i] = await start({ listen: address[i], dataDir: replicas[i].dataDir });
      },
      async databaseRestart() {
        await primary.stop();
        await primary.start();
      },
      async freeze(i) {
        replicas[i].child.kill('SIGSTOP');
        await sleep((MAX_STALENESS + 0.5) * 1000);
        replicas[i].child.kill('SIGCONT');
      },
      hangUp: (i) => replicas[i].child.kill('SIGHUP'),
      logRotation: (i) => rotateLog(join(replicas[i].dataDir, 'audit.log')),
    };
    const names = Object.keys(outages);
    const steps = fc.tuple(
      fc.shuffledSubarray(names, { minLength: names.length }),
      fc.array(fc.nat(2), { minLength: names.length, maxLength: names.length }),
    );
    const rounds = fc.sample(steps, { seed: SEED, numRuns: SECONDS, unbiased: true });

    // Each round has every outage once. Each outage meets a token that all replicas know, and that is revoked after it.
    const probes = [];
    const endAt = performance.now() + SECONDS * 1000;
    for (const [order, targets] of rounds) {
      for (const [step, name] of order.entries()) {
        const user = `user-${probes.length}`;
        const { token } = await admin.createToken(user, { allow: ['sign:k'] });
        // A replica may still be recovering from the outage before.
        const clients = await times(3, (i) =>
          vi.waitFor(() => clientOf({ address: address[i], token, retryMs: 0 }), 30_000),
        );
        for (const client of clients) await expect.poll(() => sign(client)).toBeUndefined();
        await outages[name](targets[step]);
        await admin.revokeToken(user);
        const tryIt = (client) =>
          sign(client)
            .then(
              () => signed.afterRevocation++,
              () => {},
            )
            .finally(() => client.close());
        probes.push(sleep(MAX_STALENESS * 1000).then(() => Promise.all(clients.map(tryIt))));
      }
      if (performance.now() > endAt) break;
    }
    await Promise.all(probes);
    expect((await signing.stop()).failures).toEqual([]);
    await writing.stop();
    expect(signed).toMatchObject({ wrong: 0, afterRevocation: 0 });
    expect(Math.min(signed.right, written.length)).toBeGreaterThan(10);

    for (const each of replicas) await expect.poll(() => readiness(each)).toBe(200);
    const { rows } = await primary.query(primary.urlOf('store_1'), 'select name from keys');
    const stored = new Set(rows.map(({ name }) => name));
    expect(written.filter((name) => !stored.has(name))).toEqual([]);
    expect((await admin.verifyAudit()).intact).toBe(true);
    for (const each of replicas)
      expect([await each.metric('rsad_store_damage_total'), await each.stop()]).toEqual([0, 0]);
    const records = replicas.flatMap(({ dataDir }) => auditRecords(dataDir));
    const accounted = records.reduce(
      (sum, { action, outcome, dropped = 0 }) => sum + dropped + Number(action === 'Sign' && outcome === 'ok'),
      0,
    );
    expect(accounted).toBeGreaterThanOrEqual(signed.right);
  });
});
