// proto-loader's generator writes a file for each message and enum. This joins them into one.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const FLAGS = ['--longs=Number', '--defaults', '--oneofs', '--grpcLib=@grpc/grpc-js'];
/** The messages and enums. The types of services and descriptors are not used. */
const USED = /^(rsad.v1.(?!\w+Service\.|CFunction|CType)|google.protobuf.(Timestamp|(Bytes|Bool|UInt32)Value)\.)/;

/** A file's declarations, which now name their neighbours directly. */
function declarationsIn(path: string): string {
  return readFileSync(path, 'utf8')
    .replace(/^(import |\/\/ Original file).*\n/gm, '')
    .replace(/\b_(rsad_v1|google_protobuf)_/g, '')
    .replace(/interface (\w+) \{\s*\}/g, 'type $1 = object;');
}

/** The source of proto/generated/messages.ts. */
export function messageTypes(protoFiles: string[]): string {
  const folder = mkdtempSync(join(tmpdir(), 'rsad-types-'));
  try {
    execFileSync('proto-loader-gen-types', [...FLAGS, '-I', 'proto', '-O', folder, '--', ...protoFiles]);
    const paths = readdirSync(folder, { recursive: true, encoding: 'utf8' });
    const used = paths.filter((path) => path.endsWith('.ts') && USED.test(path)).sort();
    const declarations = used.map((path) => declarationsIn(join(folder, path)));
    return `import type { Long } from '@grpc/proto-loader';\n${declarations.join('')}`;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
