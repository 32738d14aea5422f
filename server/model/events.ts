// What the audit chain records.

/** The principal of what is done with the master key, outside the server. */
export const OPERATOR = '(operator)';

/** The principal of what the server does by itself. */
export const SERVER = '(server)';

/** A management event, as the audit chain records it. */
export interface Event {
  principal: string;
  action: string;
  key?: string;
  version?: number;
  details?: object;
  /** Once it is in the chain: its number, and the chain's head with it, as `audit verify` takes one. */
  sequence?: number;
  head?: string;
}
