// What the audit chain records.

/** The principal of what is done with the master key, outside the server. */
export const OPERATOR = '(operator)';

/** A management event, as the audit chain records it. */
export interface Event {
  principal: string;
  action: string;
  key?: string;
  version?: number;
  details?: object;
}
