// /metrics, /healthz, /readyz and /keys/NAME/jwks.json. None needs a credential, and none shows a secret.

import { createServer, type IncomingMessage, type Server } from 'node:http';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { RsaError } from '../../core/index.js';
import type { Settings } from '../config/settings.js';
import { type KeyCache, refTo } from '../keys/cache.js';
import { lifeCycleState } from '../keys/policy.js';
import { isName } from '../model/names.js';
import type { Follower } from '../store/follower.js';
import type { Metrics } from '../telemetry/metrics.js';
import { jwksOf } from './jwks.js';

interface HttpServices {
  readonly settings: Settings;
  readonly keys: KeyCache;
  readonly follower: Follower | null;
  readonly metrics: Metrics;
}

interface Reply {
  status: number;
  body: string | Buffer;
  headers?: Record<string, string>;
}

const NOT_FOUND: Reply = { status: 404, body: 'not found\n' };
const IDLE_MS = 30_000;

/** A key that does not publish is answered like one that does not exist. */
async function jwks({ keys, settings, follower }: HttpServices, name: string): Promise<Reply> {
  if (follower?.mustWait(0)) await follower.admit(0);
  try {
    const { record, versions } = await keys.liveVersions(refTo(name), null);
    if (!record.jwks || lifeCycleState(record) !== 'enabled') return NOT_FOUND;
    const body = await jwksOf(keys, record, versions);
    // A replica that is cut off may lack a staged version, so the time that it has been counts against the cache's.
    const maxAge = settings.jwksMaxAge - Math.floor(follower?.staleSeconds ?? 0);
    const caching = `public, max-age=${Math.max(Math.floor(maxAge), 0)}`;
    return {
      status: 200,
      body,
      headers: { 'content-type': 'application/json', 'cache-control': caching, 'access-control-allow-origin': '*' },
    };
  } catch (error) {
    if ((error as RsaError).code === 'RSAD_R_KEY_NOT_FOUND') return NOT_FOUND;
    throw error;
  }
}

/** Requests that arrive together share one rendering, which takes milliseconds of the main thread. */
function sharedRendering({ metrics }: HttpServices): () => Promise<string> {
  let next: Promise<string> | undefined;
  const render = (): Promise<string> => {
    next = undefined;
    return metrics.registry.metrics();
  };
  return () => (next ??= nextTurn().then(render));
}

async function route(
  services: HttpServices,
  render: () => Promise<string>,
  { method, url = '' }: IncomingMessage,
): Promise<Reply> {
  if (method !== 'GET' && method !== 'HEAD')
    return { status: 405, body: 'method not allowed\n', headers: { allow: 'GET, HEAD' } };
  const { registry, ready } = services.metrics;
  const [path = ''] = url.split('?');
  if (path === '/healthz') return { status: 200, body: 'ok\n' };
  if (path === '/readyz') return ready ? { status: 200, body: 'ready\n' } : { status: 503, body: 'not ready\n' };
  if (path === '/metrics')
    return { status: 200, body: await render(), headers: { 'content-type': registry.contentType } };
  const name = /^\/keys\/([^/]+)\/jwks\.json$/.exec(path)?.[1] ?? '';
  return isName(name) ? jwks(services, name) : NOT_FOUND;
}

export function createHttpServer(services: HttpServices): Server {
  const render = sharedRendering(services);
  return createServer(async (request, response) => {
    const { status, body, headers }: Reply = await route(services, render, request).catch(() => ({
      status: 503,
      body: 'unavailable\n',
    }));
    const defaults = {
      'content-type': 'text/plain; charset=utf-8',
      'cache-control': 'no-store',
      'x-content-type-options': 'nosniff',
    };
    response.writeHead(status, { ...defaults, ...headers }).end(body);
  }).setTimeout(IDLE_MS);
}
