import { rmSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { isLoopback } from '../../proto/address.js';
import { announcementOf, dataFiles } from '../config/data-dir.js';
import type { ServerOptions, Settings } from '../config/settings.js';
import { Scheduler } from '../keys/scheduler.js';
import { createHttpServer } from '../net/http.js';
import { Listener } from '../net/listener.js';
import { expiryOf, loadTls, type TlsFiles, TlsWatcher } from '../net/tls.js';
import { standardError, standardOutput } from '../telemetry/output.js';
import type { TransitServer } from '../transit/server.js';
import { writePrivateFile } from '../util/files.js';
import { attempt } from '../util/start-error.js';
import { resolveSettings } from './resolve-settings.js';
import type { Services } from './services.js';
import { startServices } from './start-services.js';
import { Teardown } from './teardown.js';

export interface RunningServer {
  /** The gRPC address, as HOST:PORT or unix:PATH. */
  readonly address: string;
  readonly http: string;
  /** Absent unless the transit API is on. */
  readonly transit?: string;
  /** Where admin.token is. */
  readonly dataDir: string;
  /** Drains, and frees everything. */
  close(): Promise<void>;
}

export interface Stoppable extends RunningServer {
  /** Looks at the TLS files now. The audit file needs no telling: it is reopened whenever it has moved. */
  reload(): void;
  /** After `close`: a plugin or a write holds a thread in native code, which would keep the process from exiting. */
  isStuck(): boolean;
}

const READINESS_MS = 300;
const LAST_LINES_MS = 1000;

function watchTls({ settings, log, metrics }: Services, tls: TlsFiles, listeners: Listener[]): TlsWatcher {
  const watcher = new TlsWatcher(settings, tls, log, (files) => {
    for (const listener of listeners) listener.useTls(files);
  });
  metrics.watchCertificate(() => expiryOf(watcher.files));
  metrics.watch(
    'rsad_tls_reload_failing',
    '1 while the TLS files on disk cannot be used.',
    () => watcher.problem !== '',
  );
  return watcher;
}

/** Its code is loaded only where it is on. */
async function serveTransit(services: Services, listener: Listener, tls: TlsFiles | null): Promise<TransitServer> {
  const { RPC_TERMS } = await import('../grpc/receive.js');
  const transit = await import('../transit/server.js');
  return new transit.TransitServer(services, RPC_TERMS, listener, tls);
}

/** Gives the last lines a moment to leave. A reader that has stalled must not keep the server from stopping. */
async function drainOutputs(teardown: Teardown): Promise<void> {
  const outputs = [standardOutput, standardError];
  await Promise.all(outputs.map((output) => output.drain(LAST_LINES_MS)));
  if (outputs.some((output) => output.isStuck)) teardown.stuck = true;
}

async function assemble(settings: Settings, teardown: Teardown): Promise<Stoppable> {
  const tls = await loadTls(settings);
  const listener = await Listener.bind(settings.listen, settings.socketAccess);
  teardown.add(() => listener.close());
  const httpListener = await Listener.bind(settings.http);
  teardown.add(() => httpListener.close());
  const transitListener = settings.transit && (await Listener.bind(settings.transit));
  teardown.add(() => transitListener?.close());
  const apiListeners = transitListener ? [listener, transitListener] : [listener];

  const services = await startServices(settings, teardown);
  const { log, metrics, follower, audit } = services;

  teardown.add(() => follower?.stop());
  await attempt('read the store', () => follower?.start());
  const scheduler = new Scheduler(services);
  teardown.add(() => scheduler.stop());
  scheduler.start();

  const { GrpcServer } = await import('../grpc/server.js');
  const grpc = new GrpcServer(services, listener, tls);
  const transit = transitListener && (await serveTransit(services, transitListener, tls));
  teardown.add(() => transit?.stop());
  let closing: Promise<void> | undefined;
  const updateReadiness = (draining: boolean = closing !== undefined): void => {
    const ready = !draining && !follower?.problem() && !(audit.required && audit.failing);
    if (ready !== metrics.ready) grpc.setServing(ready);
    metrics.ready = ready;
  };
  const http = createHttpServer(services);
  httpListener.serve((socket) => http.emit('connection', socket), isLoopback(settings.http.host) ? null : tls, {
    protocol: 'http/1.1',
    asksForCertificate: false,
  });
  const tlsWatcher = tls && watchTls(services, tls, [...apiListeners, httpListener]);
  teardown.add(() => tlsWatcher?.stop());

  const addresses = { address: listener.address, http: httpListener.address, transit: transitListener?.address };
  const { announcement } = dataFiles(settings.dataDir);
  try {
    writePrivateFile(announcement, JSON.stringify(announcementOf(settings, addresses)));
    teardown.add(() => rmSync(announcement, { force: true }));
  } catch {
    // It is only a convenience, and a full or read-only disk must not keep keys from signing.
  }
  if (follower || audit.required) {
    const timer = setInterval(() => updateReadiness(), READINESS_MS).unref();
    teardown.add(() => clearInterval(timer));
  }
  updateReadiness();
  if (settings.store && /:[^/@]+@|password=/.test(settings.store) && process.argv.join().includes(settings.store)) {
    log.warn(
      'the database password is on the command line, where other users can read it; use RSAD_STORE or PGPASSWORD',
    );
  }
  // At any level but silent: scripts wait for this line.
  if (settings.logLevel !== 'silent')
    log
      .child({}, { level: 'info' })
      .info({ ...addresses, workers: settings.workers, dataDir: settings.dataDir }, 'ready');

  const close = async (): Promise<void> => {
    log.info('draining');
    updateReadiness(true);
    await sleep(settings.drainDelay * 1000);
    for (const each of apiListeners) each.stopAccepting();
    await Promise.all([grpc, transit].map((api) => api?.drain(settings.drainTimeout * 1000)));
    for (const each of apiListeners) each.close();
    await teardown.run();
    log.info('stopped');
    await drainOutputs(teardown);
  };
  const reload = (): void => {
    log.info('reloading');
    void tlsWatcher?.reload();
  };
  return {
    ...addresses,
    dataDir: settings.dataDir,
    reload,
    close: () => (closing ??= close()),
    isStuck: () => teardown.stuck,
  };
}

export async function start(options: ServerOptions): Promise<Stoppable> {
  const teardown = new Teardown();
  try {
    return await assemble(await resolveSettings(options), teardown);
  } catch (error) {
    await teardown.run();
    await drainOutputs(teardown);
    throw error;
  }
}
