import * as core from '../../core/index.js';
import { type Schema, splitList } from './schema.js';

/** The client has these too, with no RPC behind them. */
const LOCAL = /^(ERR_|RSA_(PKCS1_)?null_method$)/;

/** The reference table of every function: where it exists, and which RPC carries it. */
export function functionTable({ rpcs }: Schema): string {
  const carriers = new Map<string, string>();
  for (const { name, service, functions } of rpcs) {
    for (const fn of functions) for (const alias of splitList(fn.name)) carriers.set(alias, `\`${service}.${name}\``);
  }
  const inCore = Object.entries(core).flatMap(([name, value]) =>
    typeof value === 'function' && name !== 'RsaError' ? name : [],
  );
  const rows = [...new Set([...inCore, ...carriers.keys()])].sort().map((name) => {
    const inClient = carriers.has(name) || LOCAL.test(name);
    const rpc = carriers.get(name) ?? (inClient ? 'none needed' : '');
    return `| \`${name}\` | ${inCore.includes(name) ? 'yes' : ''} | ${inClient ? 'yes' : ''} | ${rpc} |`;
  });
  return `# Every function

<!-- Written by \`npm run generate\`. Do not edit. -->

Functions that only \`core\` has are those that pass code or build a method or engine: on a server, a
[plugin](plugins.md) calls them. [Porting C code](porting.md) gives the rule for arguments and every intended difference.
The [reference](reference/README.md) has each function's signature and failures.

| Function | core | client | RPC |
|---|---|---|---|
${rows.join('\n')}
`;
}
