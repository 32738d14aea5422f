import type { Logger } from 'pino';
import { TokenBucket } from '../util/token-bucket.js';
import type { Metrics } from './metrics.js';

/** A damaged key fails every call on it, and each would otherwise be a line. */
const LINES_PER_SECOND = 5;

/** Returns the listener that counts and logs each sign that the database was edited. */
export function damageAlarm(log: Logger, metrics: Metrics): (what: string) => void {
  const lines = new TokenBucket(LINES_PER_SECOND);
  return (what) => {
    metrics.storeDamage.inc();
    if (lines.take()) log.error({ damage: what }, 'the store was edited or is damaged');
  };
}
