import { createRequire } from 'node:module';
import type * as kysely from 'kysely';

// Kysely is 250 files, which Node 20 loads a quarter of a second sooner as CommonJS than as modules.
export const { Kysely, PostgresDialect, SqliteDialect, sql }: typeof kysely = createRequire(import.meta.url)('kysely');
