import { afterAll } from 'vitest';
import { POSTGRES, startPostgres } from '../support/postgres.js';
import { describeWith } from '../support/requires.js';
import { storeSuite } from './suite.js';

describeWith('on PostgreSQL', [POSTGRES], () => {
  let postgres;
  afterAll(() => postgres?.remove());
  storeSuite(async () => {
    postgres = await startPostgres();
    return (await postgres.store()).env;
  });
});
