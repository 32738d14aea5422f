// Preloaded into a server: SIGUSR2 forces a full collection, so that the heap's size is what is still in use.
if (require('node:worker_threads').isMainThread) {
  require('node:v8').setFlagsFromString('--expose-gc');
  const collect = require('node:vm').runInNewContext('gc');
  process.on('SIGUSR2', () => collect());
}
