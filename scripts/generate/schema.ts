// The .proto files as buf parses them, reduced to what the generators need.
import { execFileSync } from 'node:child_process';

export interface Field {
  name: string;
  jsonName: string;
  type: string;
  typeName?: string;
  label: string;
  options?: { '[rsad.v1.c_type]'?: string };
}

export interface CFunction {
  name: string;
  args?: string;
  options?: string;
  fixed?: string;
  returns?: string;
  ifNull?: string;
  references?: number;
  doc?: string;
  throws?: string;
  warning?: string;
  example?: string[];
  handWritten?: boolean;
}

export interface Rpc {
  name: string;
  service: string;
  doc: string;
  request: string;
  response: string;
  kind: 'unary' | 'download' | 'duplex';
  safe: boolean;
  slow: boolean;
  functions: CFunction[];
}

export interface Schema {
  rpcs: Rpc[];
  messages: Map<string, Field[]>;
  enumValues: Map<string, number>;
}

interface MethodJson {
  name: string;
  inputType: string;
  outputType: string;
  clientStreaming?: boolean;
  serverStreaming?: boolean;
  options?: { idempotencyLevel?: string; '[rsad.v1.slow]'?: boolean; '[rsad.v1.c_function]'?: CFunction[] };
}

interface FileJson {
  name: string;
  package: string;
  messageType?: { name: string; field?: Field[] }[];
  enumType?: { value: { name: string; number: number }[] }[];
  service?: { name: string; method: MethodJson[] }[];
  sourceCodeInfo?: { location: { path?: number[]; leadingComments?: string }[] };
}

export function buf(...args: string[]): Buffer {
  return execFileSync('buf', args, { maxBuffer: 2 ** 26 });
}

export function shortName(typeName = ''): string {
  return typeName.slice(typeName.lastIndexOf('.') + 1);
}

function rpcsOf(file: FileJson): Rpc[] {
  return (file.service ?? []).flatMap((service, s) =>
    service.method.map((method, m): Rpc => {
      // 6 and 2 are the field numbers of `service` and `method` in descriptor.proto.
      const location = file.sourceCodeInfo?.location.find(({ path }) => path?.join() === `6,${s},2,${m}`);
      const streaming = method.clientStreaming ? 'duplex' : 'download';
      return {
        name: method.name,
        service: service.name,
        doc: (location?.leadingComments ?? '').replace(/\s+/g, ' ').trim(),
        request: shortName(method.inputType),
        response: shortName(method.outputType),
        kind: method.serverStreaming ? streaming : 'unary',
        safe: method.options?.idempotencyLevel !== undefined,
        slow: method.options?.['[rsad.v1.slow]'] ?? false,
        functions: method.options?.['[rsad.v1.c_function]'] ?? [],
      };
    }),
  );
}

export function readSchema(): Schema {
  const image: { file: FileJson[] } = JSON.parse(buf('build', '-o', '-#format=json').toString());
  const files = image.file.filter((file) => file.package === 'rsad.v1');
  const values = files.flatMap((file) => file.enumType ?? []).flatMap(({ value }) => value);
  return {
    rpcs: files.flatMap(rpcsOf),
    messages: new Map(files.flatMap((file) => file.messageType ?? []).map(({ name, field }) => [name, field ?? []])),
    enumValues: new Map(values.map(({ name, number }) => [name, number])),
  };
}

export function splitList(text = ''): string[] {
  return text.split(/,\s*/).filter(Boolean);
}

export function fieldOf(schema: Schema, message: string, name: string): Field {
  const field = schema.messages.get(message)?.find((candidate) => candidate.name === name);
  if (!field) throw new Error(`A c_function option names ${name}, which is not a field of ${message}.`);
  return field;
}
