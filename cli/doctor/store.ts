// The checks that read the store. They take no lock and write nothing.
import { inspectStore, locate } from '../../server/app/open-store.js';
import type { Settings } from '../../server/config/settings.js';
import { durationInWords, formatDate } from '../../server/config/words.js';
import { timeOfNewest } from '../../server/store/audit-chain.js';
import { type DataKeys, StoreSealer } from '../../server/store/data-keys.js';
import { sql } from '../../server/store/kysely.js';
import { type Database, FORMAT_VERSION } from '../../server/store/schema.js';
import { SqliteLocation } from '../../server/store/sqlite.js';
import { Reader } from '../../server/store/store.js';
import { type Finding, reporter } from './finding.js';

/** As in the alert rule. */
const MAX_SKEW_SECONDS = 5;
const MAX_BACKUP_AGE_MS = 7 * 86_400_000;

/** The connection itself has refused a standby or a read-only server. */
async function checkPostgres(db: Database): Promise<Finding[]> {
  const { rows } = await sql<{ superuser: boolean; canWrite: boolean; standbys: string; now: number }>`select
    current_setting('is_superuser')::boolean as superuser,
    has_table_privilege('changes', 'insert') as "canWrite",
    current_setting('synchronous_standby_names') as standbys,
    (extract(epoch from clock_timestamp()) * 1000)::bigint as now`.execute(db);
  const { superuser, canWrite, standbys, now } = rows[0] as (typeof rows)[number];
  const [role, clock] = [reporter('database role'), reporter('clock')];
  const findings = [role.ok('The database is the primary.')];
  if (!canWrite)
    findings.push(role.problem("rsad's user cannot write to the store.", "Make that user the tables' owner."));
  if (superuser)
    findings.push(role.warning("rsad's user is a superuser.", 'Give it a user that owns only its database or schema.'));
  if (!standbys)
    findings.push(
      role.warning(
        'No standby is synchronous, so a failover can lose a revocation.',
        'If there is a standby, name it in synchronous_standby_names.',
      ),
    );
  const skew = Math.round((Date.now() - now) / 1000);
  const found = `This machine is ${durationInWords(Math.abs(skew))} ${skew < 0 ? 'behind' : 'ahead of'} the database.`;
  findings.push(
    Math.abs(skew) > MAX_SKEW_SECONDS
      ? clock.problem(found, 'Run NTP on both.')
      : clock.ok("This machine's clock agrees with the database's."),
  );
  return findings;
}

async function checkBackup(reader: Reader): Promise<Finding[]> {
  const { ok, warning } = reporter('backup');
  const time = await timeOfNewest(reader, 'Backup');
  const advice = 'Run "rsad backup FILE" on a schedule.';
  if (time === null) return [warning('No backup has been taken.', advice)];
  const found = `The last one began on ${formatDate(new Date(time))}.`;
  return [Date.now() - time > MAX_BACKUP_AGE_MS ? warning(`${found} That is over a week ago.`, advice) : ok(found)];
}

function checkDataKey({ previous, rotationDue }: DataKeys): Finding[] {
  const { warning } = reporter('data key');
  const advice = 'Run "rsad data-key rotate".';
  if (previous) return [warning('Its rotation is unfinished, so the old one still opens a part of the store.', advice)];
  return rotationDue ? [warning('An earlier master key and a backup still give it away.', advice)] : [];
}

/** That it opens with this master key, its database, and its last backup. */
export async function checkStore(settings: Settings): Promise<Finding[]> {
  const { ok, warning, problem } = reporter('store');
  const location = settings.store
    ? await locate(settings)
    : new SqliteLocation(settings.dataDir, { onlyLooking: true });
  try {
    const { description } = location;
    const store = await inspectStore(location, settings);
    if (!store)
      return [
        problem(
          `There is none at ${description}.`,
          'Check --data-dir and --store, restore a backup, or run "rsad serve" to make one.',
        ),
      ];
    if (store.format < FORMAT_VERSION)
      return [
        warning(
          `${description} has format ${store.format}, and the next start migrates it.`,
          'Take a backup with the old release first.',
        ),
      ];
    const more = await location.inspect(async (db) => [
      ...(settings.store ? await checkPostgres(db) : []),
      ...(await checkBackup(new Reader(db, new StoreSealer(store.keys)))),
    ]);
    return [ok(`${description} opens with the master key.`), ...checkDataKey(store.keys), ...(more ?? [])];
  } finally {
    await location.release();
  }
}
