// The fields of both of the agent's protocols: 32-bit big-endian numbers, and strings that begin with their length.

/** A request that breaks its protocol. */
export class MalformedRequest extends Error {}

/** Takes fields from the front of a request. Each method throws `MalformedRequest` if the field is not all there. */
export class Reader {
  readonly #bytes: Buffer;
  #at = 0;

  constructor(bytes: Buffer) {
    this.#bytes = bytes;
  }

  /** Moves past that many bytes, and gives where they begin. */
  #advance(length: number): number {
    if (length > this.#bytes.length - this.#at) throw new MalformedRequest('the request ends too soon');
    this.#at += length;
    return this.#at - length;
  }

  byte(): number {
    return this.#bytes.readUInt8(this.#advance(1));
  }

  number(): number {
    return this.#bytes.readUInt32BE(this.#advance(4));
  }

  string(): Buffer {
    const start = this.#advance(this.number());
    return this.#bytes.subarray(start, this.#at);
  }

  /** Refuses a request that has more than was read. */
  end(): void {
    if (this.#at < this.#bytes.length) throw new MalformedRequest('the request has more than its fields');
  }
}

/** A number as a field. */
export function number(value: number): Buffer {
  const bytes = Buffer.allocUnsafe(4);
  bytes.writeUInt32BE(value);
  return bytes;
}

/** These parts as one string. A whole frame has the same form. */
export function string(...parts: Buffer[]): Buffer {
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  return Buffer.concat([number(length), ...parts], 4 + length);
}
