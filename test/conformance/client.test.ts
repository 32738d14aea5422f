import { beforeAll, describe } from 'vitest';
import { PLUGIN } from '../support/keys.js';
import { serve } from '../support/server.js';
import { operationSuite } from './operations.js';
import { conformanceSuite, softwareTarget } from './suite.js';

const clients = {};
beforeAll(async () => {
  const server = await serve({ args: ['--plugin', PLUGIN] });
  for (const transport of ['auto', 'batch', 'unary', 'stream'])
    clients[transport] = await server.connect({ transport });
});

conformanceSuite(() => clients.auto);
describe.each(['batch', 'unary', 'stream'])('over %s', (transport) =>
  operationSuite(softwareTarget(() => clients[transport])),
);

describe('on named keys', () => {
  const usages = ['sign', 'decrypt', 'decrypt-pkcs1', 'raw'];
  operationSuite(() => ({
    api: clients.auto,
    load: (pem) => clients.auto.importKey('imported', pem, { usages }),
    generate: (bits) => clients.auto.createKey('generated', { bits, usages }),
  }));
});
