import { MAX_LEASES_PER_CALL, type ReceivedResponse } from '../../proto/index.js';
import type { Connection } from '../transport/connection.js';
import { isLive, RsaHandle } from './handle.js';
import { present } from './wire.js';

/** Renews the leases of this client's scratch keys. The references are weak, so a handle that was lost expires. */
export class Leases {
  readonly #connection: Connection;
  readonly #handles = new Map<string, WeakRef<RsaHandle>>();
  #timer: NodeJS.Timeout | undefined;
  #seconds = 0;

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  adopt({ key, leaseSeconds }: ReceivedResponse<'NewRsa'>): RsaHandle {
    const ref = present(key);
    const handle = new RsaHandle(ref, (freed) => this.#connection.unary('Free', { key: freed }));
    this.#handles.set(ref.id, new WeakRef(handle));
    this.#seconds = leaseSeconds;
    this.#schedule();
    return handle;
  }

  stop(): void {
    clearTimeout(this.#timer);
    this.#handles.clear();
  }

  /** A quarter of the lease, so that two renewals in a row can fail. */
  #schedule(): void {
    if (this.#handles.size > 0) this.#timer ??= setTimeout(() => this.#renew(), this.#seconds * 250).unref();
  }

  async #renew(): Promise<void> {
    for (const [id, weak] of this.#handles) {
      const handle = weak.deref();
      if (!handle || !isLive(handle)) this.#handles.delete(id);
    }
    const ids = [...this.#handles.keys()];
    try {
      while (ids.length > 0) {
        const request = { ids: ids.splice(0, MAX_LEASES_PER_CALL) };
        const options = { retryMs: 0, timeoutMs: Math.min(this.#seconds * 500, 10_000) };
        this.#seconds = (await this.#connection.unary('RenewLeases', request, options)).leaseSeconds;
      }
    } catch {
      // Nobody waits for a renewal, and the next one tries again.
    }
    this.#timer = undefined;
    this.#schedule();
  }
}
