import { rmSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { formatAddress, isLoopback } from '../proto/address.js';
import { Authenticator } from './access/authenticator.js';
import { resolveSettings } from './config/resolve.js';
import type { ServerOptions, Settings } from './config/settings.js';
import { type Announcement, dataFiles } from './data-dir.js';
import { writePrivateFile } from './files.js';
import { KeyCache } from './keys/cache.js';
import { Locks } from './keys/locks.js';
import { Methods } from './keys/methods.js';
import { Scheduler } from './keys/scheduler.js';
import { createHttpServer } from './net/http.js';
import { Listener } from './net/listener.js';
import { loadTls, watchTls } from './net/tls.js';
import { Pool } from './pool/pool.js';
import type { Services } from './services.js';
import { attempt, StartError } from './start-error.js';
import { reserveExIndex } from './store/ex-index-rows.js';
import { createStore, inspectStore, locate, openStore } from './store/open.js';
import { AuditStream } from './telemetry/audit-stream.js';
import { createLogging } from './telemetry/logger.js';
import { Metrics } from './telemetry/metrics.js';

export interface RunningServer {
  /** The gRPC address, as HOST:PORT. */
  readonly address: string;
  readonly http: string;
  /** Where admin.token is. */
  readonly dataDir: string;
  /** Drains, and frees everything. */
  close(): Promise<void>;
}

export interface Stoppable extends RunningServer {
  /** After `close`: a plugin holds a thread in native code, which would keep the process from exiting. */
  isStuck(): boolean;
}

/** What has been started, to be undone last first. */
class Teardown {
  readonly #steps: (() => unknown)[] = [];
  stuck = false;

  add(step: () => unknown): void {
    this.#steps.unshift(step);
  }

  async run(): Promise<void> {
    for (const step of this.#steps.splice(0)) await step();
  }
}

/** Everything that can refuse the start comes before the first write. */
async function startServices(settings: Settings, teardown: Teardown): Promise<Services> {
  const logging = await createLogging(settings.logLevel);
  const { log } = logging;
  const metrics = new Metrics();
  const location = await locate(settings);
  teardown.add(() => location.release());
  const existing = await inspectStore(location, settings);

  const pool = new Pool(settings, existing?.exIndexes ?? { named: [], next: 1 }, metrics, log);
  const closePool = async (): Promise<void> => {
    teardown.stuck ||= !(await pool.close());
  };
  teardown.add(closePool);
  // The workers start on other cores while this thread loads gRPC.
  const [catalog] = await Promise.all([
    pool.start(),
    import('./grpc/server.js').then(() => import('../proto/index.js')).then((proto) => proto.packageDefinition()),
  ]);

  const openAudit = (): Promise<AuditStream> =>
    attempt(`open the audit log ${settings.auditLog}`, () => new AuditStream(settings.auditLog, logging, metrics));
  // One that lives in a data directory that is yet to be made has to wait for it.
  const early = existing || !settings.auditLog.startsWith(settings.dataDir) ? await openAudit() : null;
  teardown.add(() => early?.close());
  const store = await openStore(location, settings, existing ?? (await createStore(location, settings)));
  teardown.add(() => store.backend.close());
  if (!existing)
    log.info(
      { store: location.description, dataDir: settings.dataDir },
      'created a new store; keep a copy of its master key',
    );
  const audit = early ?? (await openAudit());
  teardown.add(() => early ?? audit.close());

  for (const [name, index] of catalog.newIndexes) {
    if (
      (await attempt('store the ex_data indexes of the plugins', () =>
        store.write(({ db }) => reserveExIndex(db, name)),
      )) !== index
    ) {
      throw new StartError('Another replica reserved an ex_data index while the plugins were loading; start again.');
    }
  }
  // The caches hear of a change first, so that the work which the pool recalls is checked against what is new.
  const [authenticator, keys, methods] = [
    new Authenticator(store, settings.rateLimit),
    new KeyCache(store, metrics),
    new Methods(store, catalog),
  ];
  store.onChange((change) => pool.onChange(change));
  store.onEvent((event) => audit.event(event));
  teardown.add(closePool);
  return { settings, log, metrics, audit, store, pool, authenticator, keys, methods, locks: new Locks() };
}

async function assemble(settings: Settings, teardown: Teardown): Promise<Stoppable> {
  const tls = await loadTls(settings);
  const listener = await Listener.bind(settings.listen);
  teardown.add(() => listener.close());
  const httpListener = await Listener.bind(settings.http);
  teardown.add(() => httpListener.close());

  const services = await startServices(settings, teardown);
  const { log, metrics } = services;
  const scheduler = new Scheduler(services);
  teardown.add(() => scheduler.stop());
  await scheduler.start();

  const { GrpcServer } = await import('./grpc/server.js');
  const grpc = new GrpcServer(services, listener, tls);
  const http = createHttpServer(services);
  httpListener.serve(
    (socket) => http.emit('connection', socket),
    isLoopback(settings.http.host) ? null : tls,
    'http/1.1',
  );
  if (tls)
    teardown.add(watchTls(settings, tls, log, (files) => [listener, httpListener].map((each) => each.useTls(files))));
  const setReady = (ready: boolean): void => {
    metrics.ready = ready;
    grpc.setServing(ready);
  };

  const addresses = { address: formatAddress(listener.address), http: formatAddress(httpListener.address) };
  const { announcement } = dataFiles(settings.dataDir);
  try {
    writePrivateFile(
      announcement,
      JSON.stringify({ pid: process.pid, ...addresses, tlsCert: settings.tlsCert } satisfies Announcement),
    );
    teardown.add(() => rmSync(announcement, { force: true }));
  } catch {
    // It is only a convenience, and a full or read-only disk must not keep keys from signing.
  }
  setReady(true);
  // At any level but silent: scripts wait for this line.
  if (settings.logLevel !== 'silent')
    log
      .child({}, { level: 'info' })
      .info({ ...addresses, workers: settings.workers, dataDir: settings.dataDir }, 'ready');

  let closing: Promise<void> | undefined;
  const close = async (): Promise<void> => {
    log.info('draining');
    setReady(false);
    await sleep(settings.drainDelay * 1000);
    listener.stopAccepting();
    await grpc.drain(settings.drainTimeout * 1000);
    listener.close();
    await teardown.run();
    log.info('stopped');
  };
  return { ...addresses, dataDir: settings.dataDir, close: () => (closing ??= close()), isStuck: () => teardown.stuck };
}

export async function start(options: ServerOptions): Promise<Stoppable> {
  const teardown = new Teardown();
  try {
    return await assemble(await resolveSettings(options), teardown);
  } catch (error) {
    await teardown.run();
    throw error;
  }
}
