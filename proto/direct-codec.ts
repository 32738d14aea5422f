// The messages of operations go straight between protobufjs and their users. proto-loader would copy every
// operation and result once more on each side, which costs about as much as encoding it.
import { isUtf8 } from 'node:buffer';
import type { MethodDefinition, ServiceDefinition } from '@grpc/proto-loader';
import protobuf, { type IType } from 'protobufjs';

type Schema = { nested: { rsad: { nested: { v1: { nested: Record<string, IType> } } } } };
type Codec = Pick<
  MethodDefinition<object, object>,
  'requestSerialize' | 'requestDeserialize' | 'responseSerialize' | 'responseDeserialize'
>;

/** Only these messages and what they hold: resolving the whole schema again would slow every start. */
function rootOf(schema: Schema, names: string[]): protobuf.Root {
  const all = schema.nested.rsad.nested.v1.nested;
  const nested: Record<string, IType> = {};
  const add = (name: string): void => {
    const type = all[name];
    if (!type || name in nested) return;
    nested[name] = type;
    for (const field of Object.values(type.fields ?? {})) add(field.type);
  };
  names.forEach(add);
  return protobuf.Root.fromJSON({ nested });
}

/** protobufjs puts U+FFFD in place of bytes that are not UTF-8, and that would then be signed. */
class StrictReader extends protobuf.BufferReader {
  override string(): string {
    const start = this.pos;
    const text = super.string();
    if (!text.includes('\ufffd')) return text;
    this.pos = start;
    if (!isUtf8(this.bytes())) throw new Error('a string is not UTF-8');
    return text;
  }
}

function codecOf(request: protobuf.Type, response: protobuf.Type): Codec {
  return {
    requestSerialize: (message) => request.encode(message).finish() as Buffer,
    requestDeserialize: (bytes) => request.decode(new StrictReader(bytes)),
    responseSerialize: (message) => response.encode(message).finish() as Buffer,
    responseDeserialize: (bytes) => response.decode(bytes),
  };
}

/** The tags of `results`, and of a Result's `id` and `failure`. */
const TAG = { results: 0x0a, id: 0x08, failure: 0x12 };

/** As the response's own encoder, but a failure that many results share, as in an overload, is encoded once. */
function resultsSerializer(root: protobuf.Root): Codec['responseSerialize'] {
  const [Result, Failure] = [root.lookupType('Result'), root.lookupType('Failure')];
  return (response) => {
    const writer = protobuf.Writer.create();
    let last: { failure: object; bytes: Uint8Array } | undefined;
    for (const result of (response as { results: { id: number; failure?: object | null }[] }).results) {
      const { id, failure } = result;
      writer.uint32(TAG.results).fork();
      if (failure) {
        if (last?.failure !== failure) last = { failure, bytes: Failure.encode(failure).finish() };
        writer.uint32(TAG.id).uint32(id).uint32(TAG.failure).bytes(last.bytes);
      } else {
        Result.encode(result, writer);
      }
      writer.ldelim();
    }
    return writer.finish() as Buffer;
  };
}

/** A decoded message has its defaults on its prototype, where that of a bytes field is an empty array. */
export function useDirectCodecs(schema: Schema, methods: ServiceDefinition): void {
  const root = rootOf(
    schema,
    Object.keys(methods).flatMap((rpc) => [`${rpc}Request`, `${rpc}Response`]),
  );
  for (const [rpc, method] of Object.entries(methods))
    Object.assign(method, codecOf(root.lookupType(`${rpc}Request`), root.lookupType(`${rpc}Response`)));
  for (const method of [methods.Batch, methods.Stream])
    Object.assign(method as object, { responseSerialize: resultsSerializer(root) });
}
