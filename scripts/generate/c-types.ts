// How each kind of field appears in TypeScript, and the expressions that convert it.
import { type Field, shortName } from './schema.js';

export interface Conversion {
  type: string;
  convert: (value: string, name: string) => string;
}

const by = (type: string, converter: string): Conversion => ({
  type,
  convert: (value, name) => `${converter}(${value}, '${name}')`,
});

function kindOf(field: Field): string {
  const kind =
    field.options?.['[rsad.v1.c_type]'] ?? (field.type === 'TYPE_MESSAGE' ? shortName(field.typeName) : field.type);
  return field.label === 'LABEL_REPEATED' ? `${kind}[]` : kind;
}

const ARGUMENTS: Record<string, Conversion> = {
  TYPE_INT32: by('number', 'wire.int'),
  TYPE_SINT32: by('number', 'wire.int'),
  TYPE_ENUM: by('number', 'wire.enumeration'),
  TYPE_STRING: by('string', 'wire.string'),
  TYPE_BYTES: by('Bytes', 'wire.bytes'),
  C_TYPE_TEXT: by('Bytes | string', 'wire.text'),
  C_TYPE_FLAGS: by('number', 'wire.flags'),
  C_TYPE_BIGNUM: by('bigint', 'wire.bignum'),
  'C_TYPE_BIGNUM[]': by('bigint[]', 'wire.bignums'),
  C_TYPE_METHOD: by('MethodHandle | string', 'wire.method'),
  C_TYPE_ENGINE: by('EngineHandle | string', 'wire.engine'),
  BytesValue: by('Bytes | null', 'wire.bytesValue'),
  KeyRef: { type: 'RsaHandle | string', convert: (value) => `keyRef(${value})` },
};

const plain = (type: string): Conversion => ({ type, convert: (value) => value });
const through = (type: string, converter: string): Conversion => ({
  type,
  convert: (value) => `${converter}(${value})`,
});

const RESULTS: Record<string, Conversion> = {
  TYPE_INT32: plain('number'),
  TYPE_UINT32: plain('number'),
  TYPE_BOOL: plain('boolean'),
  TYPE_STRING: plain('string'),
  TYPE_BYTES: through('Buffer', 'wire.toBuffer'),
  C_TYPE_BIGNUM: through('bigint', 'wire.toBignum'),
  'C_TYPE_BIGNUM[]': through('bigint[]', 'wire.toBignums'),
  BytesValue: through('Buffer', 'wire.toBytesValue'),
  Method: through('MethodHandle', 'calls.catalog.method'),
  'Method[]': through('MethodHandle[]', 'calls.catalog.methods'),
  Engine: through('EngineHandle', 'calls.catalog.engine'),
  'Engine[]': through('EngineHandle[]', 'calls.catalog.engines'),
  KeyRef: { type: 'RsaHandle', convert: () => 'calls.leases.adopt(reply)' },
};

function lookUp(table: Record<string, Conversion>, field: Field): Conversion {
  const conversion = table[kindOf(field)];
  if (!conversion) throw new Error(`The generator has no conversion for ${field.name}, of type ${kindOf(field)}.`);
  return conversion;
}

export const argumentOf = (field: Field): Conversion => lookUp(ARGUMENTS, field);
export const resultOf = (field: Field): Conversion => lookUp(RESULTS, field);
