// Preloaded into a command, it kills the process just before its CRASH_AT-th step that changes a file.
const fs = require('node:fs');

let steps = 0;
for (const name of ['writeFileSync', 'renameSync', 'linkSync', 'rmSync', 'fsyncSync']) {
  const original = fs[name];
  fs[name] = (...args) => {
    if (++steps === Number(process.env.CRASH_AT)) process.kill(process.pid, 'SIGKILL');
    return original(...args);
  };
}
require('node:module').syncBuiltinESMExports();
