// Preloaded into a server, it kills the process inside the CRASH_AT-th transaction of a rotation, before its commit.
import { createRequire } from 'node:module';
import * as asModule from 'kysely';

let steps = 0;
for (const { DefaultQueryExecutor } of [asModule, createRequire(import.meta.url)('kysely')]) {
  const original = DefaultQueryExecutor.prototype.executeQuery;
  DefaultQueryExecutor.prototype.executeQuery = async function (query, ...rest) {
    const result = await original.call(this, query, ...rest);
    if (/^(insert|delete)/.test(query.sql) && query.parameters.includes('data key rotation')) steps++;
    if (steps === Number(process.env.CRASH_AT)) process.kill(process.pid, 'SIGKILL');
    return result;
  };
}
