// Writes the pages of docs/reference.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { status } from '@grpc/grpc-js';
import type { ErrorCode } from '../../core/index.js';
import { RsaError } from '../../core/index.js';
import { toFailure } from '../../server/grpc/status.js';
import { ERROR_MEANINGS } from './error-meanings.js';
import { type Declaration, ENTRY_POINTS, type Export, publicApi, withoutComments } from './public-api.js';

const NOTICE = '<!-- Written by `npm run generate`. Do not edit. -->';

const INDEX = `# Reference

${NOTICE}

| Page | What it holds |
|---|---|
| [rsad/core](core.md) | OpenSSL's RSA functions, in your own process |
| [rsad/client](client.md) | \`connect\`, every method of a client, and their options |
| [rsad/server](server.md) | \`startServer\` and its options |
| [Errors](errors.md) | Every error code, with its meaning and gRPC status |
| [Every function](../functions.md) | Which functions \`core\` and the client have, and the RPC of each |

The examples leave out their imports. In them, \`rsa\` is a 2048-bit private key, \`digest\` is a SHA-256 digest,
\`client\` comes from \`connect\`, and \`dataDir\` is an empty directory.
`;

function prose(doc: string): string {
  const text = doc.replace(/^@throws /m, '\n**Fails with:** ').replace(/^@example$/m, '');
  // A star in a name such as RSA_FLAG_* is not emphasis.
  return text.replace(/_\*(?!`)/g, '_\\*');
}

function section(heading: string, { name, doc, code }: Declaration): string {
  return `${heading} \`${name}\`\n\n\`\`\`ts\n${code.replace(/^ *#private;\n/m, '')}\n\`\`\`\n\n${prose(doc)}\n`;
}

function exportSection(item: Export): string {
  if (item.name === 'ErrorCode') return `### \`ErrorCode\`\n\nOne of the [error codes](errors.md).\n`;
  if (item.name !== 'RsadClient') return section('###', item);
  const methods = item.members.map((method) => ({ ...method, code: withoutComments(method.code) }));
  return [section('###', item), ...methods.map((method) => section('####', method))].join('\n');
}

function kindOf({ name, code }: Export): string {
  if (name === 'RsadClient') return 'The client';
  if (/^function |^const \w+: Slot/.test(code)) return 'Functions';
  return code.startsWith('const') ? 'Constants' : 'Types and classes';
}

function entryPage(entry: string, exports: Export[]): string {
  const parts = ['Functions', 'The client', 'Types and classes', 'Constants'].flatMap((kind) => {
    const items = exports.filter((item) => kindOf(item) === kind);
    return items.length > 0 ? [`## ${kind}\n`, ...items.map(exportSection)] : [];
  });
  return `# rsad/${entry}\n\n${NOTICE}\n\nThe [index](README.md) says what the examples assume.\n\n${parts.join('\n')}`;
}

function errorsPage(): string {
  const rows = Object.entries(ERROR_MEANINGS).map(([code, meaning]) => {
    const error = new RsaError(code as ErrorCode);
    return `| \`${code}\` | ${meaning} | ${status[toFailure(error).status]} | ${error.lib} | ${error.reason} |`;
  });
  return `# Errors

${NOTICE}

Every failure is an \`RsaError\`, whose \`code\` is one of these. The gRPC status is the one that a server sends with it.

| Code | Meaning | gRPC status | \`lib\` | \`reason\` |
|---|---|---|---|---|
${rows.join('\n')}
`;
}

/** Each page's text, by its file name. It reads the source, so the generated code must be written first. */
export function referencePages(): Map<string, string> {
  const folder = mkdtempSync(join(tmpdir(), 'rsad-api-'));
  try {
    execFileSync('tsc', ['--emitDeclarationOnly', '--outDir', folder], { stdio: 'inherit' });
    const pages = new Map([
      ['README.md', INDEX],
      ['errors.md', errorsPage()],
    ]);
    for (const entry of ENTRY_POINTS) pages.set(`${entry}.md`, entryPage(entry, publicApi(folder, entry)));
    return pages;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
