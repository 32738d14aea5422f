// Tells a fault that may pass by itself from one that needs an operator.

const NETWORK = /^(ECONNREFUSED|ECONNRESET|EPIPE|ETIMEDOUT|EHOSTUNREACH|EHOSTDOWN|ENETUNREACH|ENETDOWN|EAI_AGAIN)$/;
/**
 * PostgreSQL's codes for a lost connection (08), a rollback (40), a lack of resources (53), a time-out or shutdown (57),
 * a lock that is taken, an idle transaction and a read-only server.
 */
const SQLSTATE = /^((08|40|53|57)...|55P03|25P03|25006)$/;
/** PgBouncer has the one code 08P01 for all its errors, so these are told by their words. */
const LASTING_IN_POOLER =
  /authentication failed|no such (user|database)|not allowed|login rejected|unsupported|SSL req/i;
/** node-postgres gives these no code. */
const DRIVER = /^(Connection terminated|Query read timeout|timeout exceeded|Client has encountered a connection error)/;

/** Whether the error, or one that caused it, says that the database is away, busy or not the primary. */
export function mayPass(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  const { code = '', syscall, message } = error as NodeJS.ErrnoException;
  if (code === '08P01') return !LASTING_IN_POOLER.test(message);
  // A stopped database takes its Unix socket with it, and a stopped container its name.
  if ((code === 'ENOENT' && syscall === 'connect') || code === 'ENOTFOUND') return true;
  return NETWORK.test(code) || SQLSTATE.test(code) || DRIVER.test(message) || mayPass(error.cause);
}
