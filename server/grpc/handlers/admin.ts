import type { DataKey, Issuer, Principal } from '../../../proto/generated/messages.js';
import { toTimestamp } from '../../../proto/values.js';
import { createPrincipal, createWorkloadPrincipal, revokePrincipal } from '../../access/manage-principals.js';
import { rotateDataKey } from '../../access/rotate-data-key.js';
import { createIssuer, removeIssuer, updateIssuer } from '../../access/workload/manage-issuers.js';
import { writeUnlessRevoked } from '../../access/writes.js';
import { findOrphans } from '../../keys/devices.js';
import type { KeyServices } from '../../keys/services.js';
import type { IssuerRecord, PrincipalRecord } from '../../model/principals.js';
import { listEvents, verifyChain } from '../../store/audit-chain.js';
import { writeBackup } from '../../store/backup.js';
import { listIssuers } from '../../store/issuer-rows.js';
import { Page } from '../../store/pages.js';
import { listPrincipals } from '../../store/principal-rows.js';
import { type DataKeyState, dataKeyState } from '../../store/rotation.js';
import type { ServiceHandlers } from './types.js';

type AdminServices = Pick<KeyServices, 'store' | 'locks' | 'pool' | 'methods'>;

/** Below the 4 MiB that gRPC clients accept by default. */
const BACKUP_PART_BYTES = 1024 * 1024;
const NAMES_PER_PART = 5000;
/** A younger key may be one that is being created now. */
const ORPHAN_AGE_SECONDS = 900;

function toPrincipal({ name, allow, certificate, workload, createdAt, expiresAt }: PrincipalRecord): Principal {
  return {
    name,
    allow,
    certificate: certificate ?? '',
    ...workload,
    createTime: toTimestamp(createdAt),
    expireTime: toTimestamp(expiresAt),
  };
}

function toIssuer({ name, issuer, audience, keys, createdAt }: IssuerRecord): Issuer {
  const source =
    'jwks' in keys
      ? { keyIds: keys.jwks.keys.map(({ kid }) => String(kid ?? '')) }
      : { jwksUrl: keys.url, hasCa: keys.ca !== null };
  return { name, issuer, audience, ...source, createTime: toTimestamp(createdAt) };
}

function toDataKey({ createdAt, ...rest }: DataKeyState): DataKey {
  return { ...rest, createTime: toTimestamp(createdAt) };
}

export function adminHandlers(services: AdminServices): ServiceHandlers<'AdminService'> {
  const { store } = services;
  return {
    WhoAmI: (_request, caller) => ({ principal: toPrincipal(caller.principal.record) }),
    async CreatePrincipal(request, caller) {
      const { record, token } = await createPrincipal(store, caller, request);
      return { principal: toPrincipal(record), token };
    },
    CreateWorkloadPrincipal: async (request, caller) => ({
      principal: toPrincipal(await createWorkloadPrincipal(store, caller, request)),
    }),
    CreateIssuer: async (request, caller) => ({ issuer: toIssuer(await createIssuer(store, caller, request)) }),
    UpdateIssuer: async (request, caller) => ({ issuer: toIssuer(await updateIssuer(store, caller, request)) }),
    ListIssuers: async () => ({ issuers: (await store.read(listIssuers)).map(toIssuer) }),
    DeleteIssuer: async ({ name }, caller) => ({ revokedPrincipals: await removeIssuer(store, caller, name) }),
    GetDataKey: async () => ({ dataKey: toDataKey(await store.snapshot(dataKeyState)) }),
    RotateDataKey: async (request, caller) => ({ dataKey: toDataKey(await rotateDataKey(store, caller, request)) }),
    RevokePrincipal: ({ name }, caller) => revokePrincipal(store, caller, name).then(() => ({})),
    async ListPrincipals(request) {
      const page = new Page<string>(store.sealer, 'principals', request);
      const found = await store.read((reader) => listPrincipals(reader, page.after ?? '', page.size + 1));
      const [principals, nextPageToken] = page.cut(found, ({ name }) => name);
      return { principals: principals.map(toPrincipal), nextPageToken };
    },
    async ListAuditEvents(request) {
      const page = new Page<number>(store.sealer, 'audit', request);
      const found = await store.read((reader) => listEvents(reader, page.after ?? 0, page.size + 1));
      const [recorded, nextPageToken] = page.cut(found, ({ sequence }) => sequence);
      const events = recorded.map(({ time, version, details, ...rest }) => ({
        ...rest,
        time: toTimestamp(time),
        keyVersion: version,
        details: JSON.stringify(details ?? {}),
      }));
      return { events, nextPageToken };
    },
    async FindOrphans({ engine, minAgeSeconds, destroy }, caller) {
      const found = await findOrphans(services, caller, engine, minAgeSeconds?.value ?? ORPHAN_AGE_SECONDS, destroy);
      return { orphans: found.map(({ reference, createdAt }) => ({ reference, createTime: toTimestamp(createdAt) })) };
    },
    VerifyAudit({ earlierHead }) {
      const heads = [earlierHead, store.newestHead];
      return store.snapshot((reader) => verifyChain(reader, heads));
    },
    async Backup(_request, caller, send) {
      // First, so that no copy of the keys leaves unrecorded.
      await writeUnlessRevoked(store, caller, async ({ events }) => {
        events.push({ principal: caller.principal.record.name, action: 'Backup' });
      });
      const external = await writeBackup(store, async (data) => {
        for (let at = 0; at < data.length; at += BACKUP_PART_BYTES)
          await send({ data: data.subarray(at, at + BACKUP_PART_BYTES) });
      });
      while (external.length > 0) await send({ externalKeys: external.splice(0, NAMES_PER_PART) });
    },
  };
}
