// Issuers in each kind of store. On PostgreSQL, the changes are made on one replica and seen on another.
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { DATABASES, newDatabase } from '../support/database.js';
import { tempDir } from '../support/files.js';
import { describeWith } from '../support/requires.js';
import { rsad, serve } from '../support/server.js';
import { openStream, startIssuer, whoIs } from './issuer.js';

for (const { dialect, needs } of DATABASES) {
  describeWith(`issuers on ${dialect}`, needs, () => {
    it('ends streams and known JWTs on each change, records the changes, and is restored', async () => {
      const [db, issuer] = await Promise.all([newDatabase(dialect), startIssuer()]);
      const first = await serve(db);
      const server = dialect === 'SQLite' ? first : await serve({ env: db.env });
      const admin = await first.connect();
      const token = await issuer.mint();
      const answer = () => expect.poll(() => whoIs(server, token));
      const allow = () => admin.allowWorkload('job', { issuer: 'ci', claims: { sub: 'job' }, allow: ['sign:k'] });
      await admin.createKey('k');
      await answer().toMatch(/no registered issuer/);
      await admin.createIssuer('ci', issuer.options);
      await answer().toMatch(/no principal/);
      await allow();
      await answer().toBe('job');
      const backup = join(tempDir(), 'backup');
      await first.cli(['backup', backup], { env: { RSAD_TOKEN: db.token } });

      let stream = await openStream(server, token);
      await admin.revokeToken('job');
      expect((await stream.status).code).toBe(16);
      await answer().toMatch(/no principal/);
      await allow();
      await answer().toBe('job');

      stream = await openStream(server, token);
      await admin.updateIssuer('ci', { audience: 'other' });
      expect((await stream.status).code).toBe(14);
      await answer().toMatch(/no registered issuer/);

      stream = await openStream(server, await issuer.mint({ aud: 'other' }));
      expect(await admin.deleteIssuer('ci')).toEqual({ revoked: ['job'] });
      expect((await stream.status).code).toBe(16);
      await admin.createIssuer('ci', issuer.options);
      await answer().toMatch(/no principal/);

      const { events } = await admin.listAuditEvents();
      expect(events.filter(({ action }) => action.endsWith('Issuer')).map(({ action }) => action)).toEqual(
        ['Create', 'Update', 'Delete', 'Create'].map((verb) => `${verb}Issuer`),
      );
      expect(events.find(({ action }) => action === 'CreatePrincipal').details.claims).toEqual({ sub: 'job' });

      const copy = await newDatabase('SQLite', db.masterKey);
      await rsad(['restore', backup, '--data-dir', copy.dataDir], { env: copy.env });
      expect(await whoIs(await serve(copy), token)).toBe('job');
    });
  });
}
