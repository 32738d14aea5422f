// Writes one client method for each c_function option.
import { argumentOf, resultOf } from './c-types.js';
import { docComment, wrap } from './doc-comment.js';
import { type CFunction, type Field, fieldOf, type Rpc, type Schema, shortName, splitList } from './schema.js';

const OAEP_OPTIONS = ['md', 'mgf1Md', 'label'];

interface Argument {
  name: string;
  /** Null for the progress callback. */
  field: Field | null;
  nullable: boolean;
}

function parseArguments(schema: Schema, rpc: Rpc, list?: string): Argument[] {
  return splitList(list).map((item) => {
    const [first = '', second] = item.replace('?', '').split(':');
    const field = first === 'cb' ? null : fieldOf(schema, rpc.request, second ?? first);
    return { name: second || !field ? first : field.jsonName, field, nullable: item.endsWith('?') };
  });
}

function parameters(args: Argument[], fn: CFunction): string[] {
  return args.map(({ name, field, nullable }, i) => {
    const type = field ? argumentOf(field).type : 'ProgressCallback';
    if (args.slice(i).every((arg) => arg.nullable)) return `${name}: ${type} | null = null`;
    return nullable || (i === 0 && fn.ifNull) ? `${name}: ${type} | null` : `${name}: ${type}`;
  });
}

function requestField({ name, field, nullable }: Argument, value = name): string[] {
  if (!field) return [];
  const converted = argumentOf(field).convert(value, name);
  return [`${field.jsonName}: ${nullable ? `wire.isNull(${value}) ? undefined : ` : ''}${converted}`];
}

function fixedFields(schema: Schema, rpc: Rpc, fn: CFunction): string[] {
  return splitList(fn.fixed).map((item) => {
    const [name = '', value = ''] = item.split('=');
    return `${fieldOf(schema, rpc.request, name).jsonName}: ${schema.enumValues.get(value) ?? value}`;
  });
}

/** The type and expression of one returned field. An operation's bytes are always its Result's `output`. */
function returned(
  schema: Schema,
  rpc: Rpc,
  item: string,
  isOperation: boolean,
): { key: string; type: string; value: string } {
  const [outer = '', inner] = item.replace('?', '').split('.');
  let field = fieldOf(schema, rpc.response, outer);
  let value = `reply.${isOperation && field.type === 'TYPE_BYTES' ? 'output' : field.jsonName}`;
  if (inner) {
    field = fieldOf(schema, shortName(field.typeName), inner);
    value = `wire.present(${value}).${field.jsonName}`;
  }
  const { type, convert } = resultOf(field);
  const key = field.jsonName;
  if (!item.endsWith('?')) return { key, type, value: convert(value, key) };
  return { key, type: `${type} | null`, value: `wire.isAbsent(${value}) ? null : ${convert(value, key)}` };
}

/** The lines of a method's doc comment. */
function fnDoc(rpc: Rpc, fn: CFunction): string[] {
  return [
    ...wrap(fn.doc ?? rpc.doc),
    ...(fn.warning ? ['', ...wrap(`**Warning:** ${fn.warning}`)] : []),
    ...wrap(`@throws ${fn.throws ?? 'Only what any call can: see `RsadClient`.'}`),
    ...(fn.example ? ['@example', '```ts', ...fn.example, '```'] : []),
  ];
}

/** The name of the constant, among those that `cFunctions` writes, that lists a method's options. */
function knownOptions(extras: Argument[], isOperation: boolean): string {
  const names = extras.map(({ name }) => name).join();
  if (names === '') return isOperation ? 'OPERATION_OPTIONS' : 'CALL_OPTIONS';
  if (names === OAEP_OPTIONS.join()) return 'OAEP_OPTIONS';
  throw new Error(`The generator has no list of the options ${names}.`);
}

function method(schema: Schema, rpc: Rpc, fn: CFunction, name: string): string {
  const args = parseArguments(schema, rpc, fn.args);
  const extras = parseArguments(schema, rpc, fn.options).map((arg) => ({ ...arg, nullable: true }));
  const kind = schema.messages.get('Operation')?.find(({ typeName }) => shortName(typeName) === rpc.request)?.jsonName;
  const fields = [
    ...args.flatMap((arg) => requestField(arg)),
    ...extras.flatMap((arg) => requestField(arg, `options?.${arg.name}`)),
    ...fixedFields(schema, rpc, fn),
  ];
  const request = `{ ${fields.join(', ')} }`;
  let call = `calls.connection.unary('${rpc.name}', ${request}, options)`;
  if (kind) call = `calls.operate({ ${kind}: ${request} }, options)`;
  if (rpc.kind === 'download') call = `calls.withProgress(${request}, cb, options)`;
  if (fn.references)
    call = `${fn.references > 0 ? 'retain' : 'release'}(rsa, (key) => ${call.replace('key: keyRef(rsa)', 'key')})`;

  const results = splitList(fn.returns).map((item) => returned(schema, rpc, item, Boolean(kind)));
  const [only] = results;
  const object = (part: 'type' | 'value'): string =>
    `{ ${results.map((result) => `${result.key}: ${result[part]}`).join(', ')} }`;
  const type = results.length > 1 ? object('type') : (only?.type ?? 'void');
  const revises = schema.messages.get(rpc.response)?.some((field) => field.name === 'revision');
  const body = [
    `calls.checkOptions('${name}', options, ${knownOptions(extras, Boolean(kind))});`,
    fn.ifNull && `if (${args[0]?.name} === null) return${fn.ifNull === 'undefined' ? '' : ` ${fn.ifNull}`};`,
    `${only || revises ? 'const reply = ' : ''}${kind ? `calls.received(await ${call}, options)` : `await ${call}`};`,
    revises && 'revise(rsa, reply.revision);',
    only && `return ${results.length > 1 ? object('value') : only.value};`,
  ];
  const extraTypes = extras.map(({ name, field }) => `${name}?: ${argumentOf(field as Field).type} | null`);
  const options = `${kind ? 'OperationOptions' : 'CallOptions'}${extras.length ? ` & { ${extraTypes.join('; ')} }` : ''}`;
  return `
${docComment(fnDoc(rpc, fn))}
async ${name}(${[...parameters(args, fn), `options?: ${options}`].join(', ')}): Promise<${type}> {
  try {
    ${body.filter(Boolean).join('\n')}
  } catch (error) {
    throw calls.failed(error);
  }
},`;
}

export function cFunctions(schema: Schema): string {
  const methods = schema.rpcs.flatMap((rpc) =>
    rpc.functions
      .filter((fn) => !fn.handWritten)
      .flatMap((fn) => splitList(fn.name).map((name) => method(schema, rpc, fn, name))),
  );
  return `
import type { Bytes } from '../../core/index.js';
import { callOptions, operationOptions } from '../api/options.js';
import type { Calls, OperationOptions, ProgressCallback } from '../api/calls.js';
import type { EngineHandle, MethodHandle } from '../api/catalog.js';
import type { CallOptions } from '../transport/connection.js';
import { keyRef, type RsaHandle, release, retain, revise } from '../api/handle.js';
import * as wire from '../api/wire.js';

const CALL_OPTIONS = callOptions();
const OPERATION_OPTIONS = operationOptions();
const OAEP_OPTIONS = operationOptions(${OAEP_OPTIONS.map((name) => `'${name}'`).join()});

/** OpenSSL's functions, as async methods. */
export function cFunctions(calls: Calls) {
  return {${methods.join('\n')}
  };
}
`;
}
