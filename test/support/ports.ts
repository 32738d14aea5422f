import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';

/** A port that can be given up and taken again: it lies below the range that the system hands to other tests. */
export async function freePort() {
  for (let tries = 0; tries < 100; tries++) {
    const port = randomInt(10_000, 30_000);
    const probe = createServer().listen(port, '127.0.0.1');
    if (await once(probe, 'listening').catch(() => false)) {
      await new Promise((resolve) => probe.close(resolve));
      return port;
    }
  }
  throw new Error('There is no free port.');
}
