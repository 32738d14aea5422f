// Brings up the store, the workers and the caches. Everything that can refuse the start comes before the first write.

import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { Authenticator } from '../access/authenticator.js';
import type { Settings } from '../config/settings.js';
import { watchMultibuffer } from '../engines/multibuffer/metrics.js';
import { describePath, newMultibufferState, pathOf } from '../engines/multibuffer/state.js';
import { watchPkcs11 } from '../engines/pkcs11/metrics.js';
import { openToken, pkcs11Hint } from '../engines/pkcs11/setup.js';
import { KeyCache } from '../keys/cache.js';
import { MethodCatalog } from '../keys/method-catalog.js';
import { Pool } from '../pool/pool.js';
import type { Catalog } from '../pool/protocol.js';
import { ExIndexTable } from '../store/ex-index-rows.js';
import { Follower } from '../store/follower.js';
import type { Store } from '../store/store.js';
import { AuditStream } from '../telemetry/audit-stream.js';
import { damageAlarm } from '../telemetry/damage-alarm.js';
import { createLogger } from '../telemetry/logger.js';
import { Metrics } from '../telemetry/metrics.js';
import { Locks } from '../util/locks.js';
import { attempt, StartError } from '../util/start-error.js';
import type { EngineSetup } from '../worker/setup.js';
import { createStore, inspectStore, locate, openStore } from './open-store.js';
import type { Services } from './services.js';
import type { Teardown } from './teardown.js';
import { watchDataKey } from './watch-data-key.js';
import { watchHealth } from './watch-health.js';

class LostRaceError extends StartError {
  override get isTemporary(): boolean {
    return true;
  }
}

async function loadGrpc(): Promise<void> {
  await import('../grpc/server.js');
  await (await import('../grpc/gated-call.js')).checkSmallMessages();
  (await import('../../proto/index.js')).packageDefinition();
}

async function storeIndexes(store: Store, table: ExIndexTable, { newIndexes }: Catalog): Promise<void> {
  for (const [name, index] of newIndexes) {
    const stored = await attempt("store the plugins' ex_data indexes", () =>
      store.write((writer) => table.reserve(writer, name, null)),
    );
    if (stored !== index)
      throw new LostRaceError('Another replica reserved an ex_data index while the plugins were loading; start again.');
  }
}

function checkRequiredEngine({ requireEngine }: Settings, { engines }: Catalog): void {
  const usable = engines.filter(({ method }) => method).map(({ id }) => id);
  if (requireEngine === null || usable.includes(requireEngine)) return;
  const hint = requireEngine === 'pkcs11' ? ` For that one, ${pkcs11Hint()}.` : '';
  throw new StartError(`The setting --require-engine must be one of the loaded engines: ${usable.join(', ')}.${hint}`);
}

export async function startServices(settings: Settings, teardown: Teardown): Promise<Services> {
  const metrics = new Metrics();
  const log = await createLogger(settings.logLevel, metrics);
  const multibuffer = newMultibufferState(settings);
  watchMultibuffer(metrics, multibuffer);
  watchPkcs11(metrics, settings);
  if (multibuffer.allKeys && pathOf(multibuffer) !== 'kernel')
    log.warn({ path: describePath(multibuffer) }, '--multibuffer-all-keys has no effect here');
  const pkcs11 = (await openToken(settings))?.setup ?? null;
  const location = await locate(settings);
  teardown.add(() => location.release());
  const existing = await inspectStore(location, settings);

  const exIndexes = existing?.exIndexes ?? { named: [], next: 1 };
  const engineSetup: EngineSetup = { plugins: settings.plugin, exIndexes, pkcs11, multibuffer };
  const pool = new Pool(settings, engineSetup, metrics, log);
  const closePool = async (): Promise<void> => {
    if (!(await pool.close())) teardown.stuck = true;
  };
  teardown.add(closePool);
  // The workers start on other cores while this thread loads gRPC.
  const [catalog] = await Promise.all([pool.start(), loadGrpc()]);

  checkRequiredEngine(settings, catalog);

  let audit: AuditStream | undefined;
  teardown.add(async () => {
    await audit?.close();
    if (audit?.isStuck) teardown.stuck = true;
  });
  const inDataDir = dirname(settings.auditLog) === settings.dataDir;
  const openAudit = (): Promise<AuditStream> =>
    attempt(`open the audit log ${settings.auditLog}`, () => AuditStream.open(settings, log, metrics));
  // One in the data directory has to wait until there is one.
  if (!inDataDir) audit = await openAudit();

  const inspection = existing ?? (await createStore(location, settings));
  if (inspection.isNew)
    log.warn(
      { store: location.description },
      'there was no store, so an empty one was made; --require-store forbids that',
    );
  const store = await openStore(location, settings, inspection);
  teardown.add(() => store.backend.close());
  try {
    mkdirSync(settings.dataDir, { recursive: true, mode: 0o700 });
  } catch {
    // A replica on a read-only disk needs none, unless its audit log is there.
  }
  audit ??= await openAudit();
  store.onDamage(damageAlarm(log, metrics));
  const exIndexTable = new ExIndexTable();
  await attempt('read the ex_data indexes', () => store.read((reader) => exIndexTable.refresh(reader)));
  await storeIndexes(store, exIndexTable, catalog);
  pool.storeId = store.sealer.mac(['store id']).slice(0, 12);

  // The caches hear of a change first, so that the work which the pool recalls is checked against what is new.
  const authenticator = new Authenticator(store, settings.rateLimit, { log, metrics });
  teardown.add(() => authenticator.stop());
  const keys = new KeyCache(store, metrics, settings);
  const methods = new MethodCatalog(store, catalog, pkcs11 ? {} : { pkcs11: pkcs11Hint() });
  store.onChange((change) => pool.onChange(change));
  store.onEvent((event) => audit?.event(event));
  const { shared } = store.backend;
  const follower = shared ? new Follower(store, shared, settings.maxStaleness, log) : null;
  watchHealth({ metrics, store, follower, audit }, inspection.isNew ?? false);
  teardown.add(watchDataKey({ store, log, metrics }));
  // Again, so that the workers stop before the store and the audit stream that their answers go to.
  teardown.add(closePool);
  return {
    settings,
    log,
    metrics,
    audit,
    store,
    follower,
    pool,
    authenticator,
    keys,
    methods,
    multibuffer,
    exIndexTable,
    locks: new Locks(),
  };
}
