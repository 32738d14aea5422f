// The routes outside transit that clients probe before they use it.
import type { Fields } from './fields.js';
import type { HttpAnswer } from './replies.js';
import type { RouteHandler, TransitServices } from './types.js';

/** Describes the caller's credential. Its grants stand for policies, and a `ttl` of 0 means that it never expires. */
export const lookUpSelf: RouteHandler = (_services, { principal }, { token }) => {
  const { name, allow, createdAt, expiresAt } = principal.record;
  return {
    data: {
      id: token,
      accessor: '',
      type: 'service',
      display_name: name,
      policies: allow,
      meta: null,
      num_uses: 0,
      orphan: true,
      renewable: false,
      creation_time: Math.floor(createdAt / 1000),
      expire_time: expiresAt === null ? null : new Date(expiresAt).toISOString(),
      ttl: expiresAt === null ? 0 : Math.max(Math.floor((expiresAt - Date.now()) / 1000), 1),
    },
  };
};

/** The status that a probe asks for in place of the usual one. */
function statusAskedFor(query: Fields, name: string): number | undefined {
  const word = query.word(name) ?? '';
  return /^[2-5]\d\d$/.test(word) ? Number(word) : undefined;
}

/** The routes that need no credential, by path. A server that is not ready calls itself sealed. */
export const OPEN_ROUTES: ReadonlyMap<string, (services: TransitServices, query: Fields) => HttpAnswer> = new Map([
  [
    '/v1/sys/health',
    ({ metrics: { ready } }: TransitServices, query: Fields) => {
      const state = { initialized: true, sealed: !ready, standby: false, performance_standby: false, version: 'rsad' };
      return {
        status: ready ? (statusAskedFor(query, 'activecode') ?? 200) : (statusAskedFor(query, 'sealedcode') ?? 503),
        json: `${JSON.stringify({ ...state, server_time_utc: Math.floor(Date.now() / 1000) })}\n`,
      };
    },
  ],
  [
    '/v1/sys/seal-status',
    ({ metrics: { ready } }: TransitServices) => {
      const state = { type: 'rsad', initialized: true, sealed: !ready, t: 0, n: 0, progress: 0, version: 'rsad' };
      return { status: 200, json: `${JSON.stringify(state)}\n` };
    },
  ],
  // "vault status" fails without it.
  ['/v1/sys/leader', () => ({ status: 200, json: '{"ha_enabled":false,"is_self":false,"leader_address":""}\n' })],
  ['/v1/sys/init', () => ({ status: 200, json: '{"initialized":true}\n' })],
]);
