import { createRequire } from 'node:module';
import type {
  MethodDefinition,
  Server,
  ServerDuplexStream,
  ServiceDefinition,
  UntypedServiceImplementation,
} from '@grpc/grpc-js';
import type * as reflection from '@grpc/reflection';
import { FILE_DESCRIPTORS } from '../../proto/generated/descriptors.js';

interface Version {
  definition: MethodDefinition<object, object>;
  handle(stream: unknown): void;
}

/** By path. The library adds its services to anything that has `addService`. */
function loadVersions(): Map<string, Version> {
  const { ReflectionService }: typeof reflection = createRequire(import.meta.url)('@grpc/reflection');
  const versions = new Map<string, Version>();
  const addService = (
    { ServerReflectionInfo: definition }: ServiceDefinition,
    { ServerReflectionInfo: handle }: UntypedServiceImplementation,
  ): void => {
    if (definition) versions.set(definition.path, { definition, handle: handle as Version['handle'] });
  };
  const fileDescriptorProtos = FILE_DESCRIPTORS.map((file) => Buffer.from(file, 'base64'));
  // Any one definition in a package carries the descriptors of all its files.
  const all = { format: 'Protocol Buffer 3 EnumDescriptorProto', type: {}, fileDescriptorProtos } as const;
  new ReflectionService({ all }).addToServer({ addService });
  return versions;
}

/** Set up at its first call, as that takes a quarter of a second which most servers never need to spend. */
export function addReflection(server: Server): void {
  let versions: Map<string, Version> | undefined;
  for (const name of ['v1', 'v1alpha']) {
    const path = `/grpc.reflection.${name}.ServerReflection/ServerReflectionInfo`;
    const version = (): Version => {
      versions ??= loadVersions();
      return versions.get(path) as Version;
    };
    server.register(
      path,
      (stream: ServerDuplexStream<object, object>) => {
        version().handle(stream);
        // The library answers without waiting for the client to read.
        stream.on('data', () => stream.writableNeedDrain && stream.pause()).on('drain', () => stream.resume());
      },
      (message: object) => version().definition.responseSerialize(message),
      (bytes) => version().definition.requestDeserialize(bytes),
      'bidi',
    );
  }
}
