// What happens to an issuer's keys over minutes and days, on a clock that the test moves.
import { afterEach, expect, it, vi } from 'vitest';
import { IssuerKeys } from '../../server/access/workload/issuer-keys.js';
import { signingKey, startIssuer } from './issuer.js';

const MINUTE = 60_000;
afterEach(() => vi.useRealTimers());

async function fetched() {
  const issuer = await startIssuer();
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
  const withdrawn = vi.fn();
  const record = { name: 'ci', keys: { url: issuer.options.jwksUrl, ca: null } };
  const keys = new IssuerKeys(record, { info() {}, error() {} }, withdrawn);
  await keys.newest();
  return { issuer, keys, withdrawn };
}

it('notices a withdrawn key after five minutes, with no JWT to prompt it', async () => {
  const { issuer, keys, withdrawn } = await fetched();
  issuer.keys = [signingKey()];
  vi.advanceTimersByTime(5 * MINUTE);
  await vi.waitFor(() => expect(withdrawn).toHaveBeenCalledOnce(), 10_000);
  expect(keys.known).toEqual({ keys: [issuer.keys[0].jwk] });
  keys.stop();
});

it('keeps the keys of an issuer that is away for a day, and no longer', async () => {
  const { issuer, keys, withdrawn } = await fetched();
  issuer.answer = (response) => response.writeHead(503).end();
  const stateAfter = async (minutes) => {
    vi.advanceTimersByTime(minutes * MINUTE);
    await expect(keys.newest()).rejects.toMatchObject({ code: 'RSAD_R_UNAVAILABLE' });
    return [keys.known?.keys.length, withdrawn.mock.calls.length];
  };
  expect(await stateAfter(23 * 60)).toEqual([1, 0]);
  expect(await stateAfter(61)).toEqual([undefined, 1]);
  keys.stop();
});
