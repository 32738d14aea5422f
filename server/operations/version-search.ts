// A signature or ciphertext that names no version may be from before a rotation, so the key's other versions are tried.
import { MAX_VERSIONS_TRIED } from '../../proto/values.js';
import type { KeyRef } from '../model/loaded-key.js';
import { asRsaError } from '../telemetry/internal-error.js';
import { type Answer, Attempt, type AttemptServices, refusal } from './attempt.js';

/** What another version of the key could change. */
const WRONG_KEY: ReadonlySet<string> = new Set([
  'RSA_R_OAEP_DECODING_ERROR',
  'RSA_R_DATA_TOO_LARGE_FOR_MODULUS',
  'RSA_R_DATA_GREATER_THAN_MOD_LEN',
]);

function suggestsWrongKey({ valid, error }: Answer): boolean {
  return valid === false || (error !== undefined && WRONG_KEY.has(error.code));
}

/** Whether another version might give a better answer than the primary's. */
export function deservesSearch(answer: Answer, { needs, request, loaded }: Attempt): boolean {
  const hasOthers = loaded !== undefined && loaded.record.latestVersion > 1;
  return hasOthers && needs.version === 'search' && !request.ref?.version && suggestsWrongKey(answer);
}

/** The answer of the newest other version that fits. If none does, the primary's. It never rejects. */
export async function searchVersions(services: AttemptServices, first: Attempt, primary: Answer): Promise<Answer> {
  const { caller, args, deadline } = first;
  const ref = first.request.ref as KeyRef;
  const tryVersion = (version: number): Promise<Answer> => {
    // Not a spread, which would lose the defaults that a batch's messages have on their prototypes.
    const request = { ref: { name: ref.name, id: ref.id, revision: ref.revision, version }, args };
    return new Promise((resolve) => new Attempt(services, caller, request, deadline, resolve).start());
  };
  try {
    const { versions } = await services.keys.liveVersions(ref, caller.principal);
    const others = versions.filter(({ version }) => version !== primary.keyVersion);
    for (const { version } of others.slice(0, MAX_VERSIONS_TRIED - 1)) {
      const answer = await tryVersion(version);
      const justRetired = answer.error?.code === 'RSAD_R_VERSION_RETIRED';
      if (!justRetired && !suggestsWrongKey(answer)) return answer;
    }
    return primary;
  } catch (error) {
    return refusal(asRsaError(error, services.log));
  }
}
