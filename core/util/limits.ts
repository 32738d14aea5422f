import { queuing } from '../errors/error-queue.js';
import * as checks from './checks.js';

export { MAX_KEY_FILE_BYTES } from './checks.js';

export const checkKeyFileSize = queuing(checks.checkKeyFileSize);

/** About 23 days: what a timer can wait, with room for gRPC's rounding of a deadline. */
export const MAX_TIMER_MS = 2_000_000_000;
