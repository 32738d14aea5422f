// Preloaded into a server, it kills the process just before the CRASH_AT-th statement of a migration.
import { createRequire } from 'node:module';
import * as asModule from 'kysely';

let statements = 0;
for (const { DefaultQueryExecutor } of [asModule, createRequire(import.meta.url)('kysely')]) {
  const original = DefaultQueryExecutor.prototype.executeQuery;
  DefaultQueryExecutor.prototype.executeQuery = function (query, ...rest) {
    if (statements > 0 || query.sql.startsWith('alter table')) statements++;
    if (statements === Number(process.env.CRASH_AT)) process.kill(process.pid, 'SIGKILL');
    return original.call(this, query, ...rest);
  };
}
