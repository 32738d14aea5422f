import {
  ERR_error_string,
  ERR_GET_LIB,
  ERR_GET_REASON,
  ERR_lib_error_string,
  ERR_reason_error_string,
} from '../../core/index.js';
import type { Calls } from './calls.js';

/** The methods that need no server. */
export function localMethods(calls: Calls) {
  function close(): void {
    calls.leases.stop();
    calls.connection.close();
  }

  return {
    /**
     * Closes the connection. Fails the calls that are under way. Scratch keys that were not freed last until their lease
     * ends. It never fails.
     */
    async close(): Promise<void> {
      close();
    },

    /** For `await using`: the same as `close`. It never fails. */
    async [Symbol.asyncDispose](): Promise<void> {
      close();
    },

    /** Removes and returns the oldest error on this client's queue, or 0. It needs no server, and never fails. */
    async ERR_get_error(): Promise<number> {
      return calls.errors.shift();
    },

    /** The oldest error on this client's queue, or 0. It stays there. It needs no server, and never fails. */
    async ERR_peek_error(): Promise<number> {
      return calls.errors.first();
    },

    /** The newest error on this client's queue, or 0. It stays there. It needs no server, and never fails. */
    async ERR_peek_last_error(): Promise<number> {
      return calls.errors.last();
    },

    /** Empties this client's error queue. It needs no server, and never fails. */
    async ERR_clear_error(): Promise<void> {
      calls.errors.drain();
    },

    /** The ERR_LIB_* part of a number from ERR_get_error. It needs no server, and never fails. */
    async ERR_GET_LIB(error: number): Promise<number> {
      return ERR_GET_LIB(error);
    },

    /** The reason part of a number from ERR_get_error. It needs no server, and never fails. */
    async ERR_GET_REASON(error: number): Promise<number> {
      return ERR_GET_REASON(error);
    },

    /** The name of an error's library, or null for an unknown one. It needs no server, and never fails. */
    async ERR_lib_error_string(error: number): Promise<string | null> {
      return ERR_lib_error_string(error);
    },

    /** An error's reason in words, or null for an unknown one. It needs no server, and never fails. */
    async ERR_reason_error_string(error: number): Promise<string | null> {
      return ERR_reason_error_string(error);
    },

    /** An error as OpenSSL prints it. It needs no server, and never fails. */
    async ERR_error_string(error: number): Promise<string> {
      return ERR_error_string(error);
    },

    /** Null, as in every OpenSSL since 1.1.1. It needs no server, and never fails. */
    async RSA_null_method(): Promise<null> {
      return null;
    },

    /** Null, as in every OpenSSL since 1.1.1. It needs no server, and never fails. */
    async RSA_PKCS1_null_method(): Promise<null> {
      return null;
    },
  };
}
