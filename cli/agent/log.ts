// The agent's log. Neither protocol can carry a reason, so this is the only place that says why a request failed.
import { type Logger, pino } from 'pino';
import { RsaError } from '../../core/index.js';
import { messageOf } from '../../core/internal.js';
import { standardOutput } from '../../server/telemetry/output.js';
import { TokenBucket } from '../../server/util/token-bucket.js';
import type { Printing } from '../print.js';

/** A peer can make requests fail by the thousand. */
const FAILURES_PER_SECOND = 20;

/** JSON lines on standard output, or readable ones on a terminal. A reader that stalls or leaves only loses lines. */
export async function createLog({ json }: Printing): Promise<Logger> {
  const format =
    process.stdout.isTTY && !json
      ? (await import('pino-pretty')).prettyFactory({ singleLine: true })
      : (line: string) => line;
  return pino(
    { base: null, timestamp: pino.stdTimeFunctions.isoTime, formatters: { level: (level) => ({ level }) } },
    { write: (line) => standardOutput.write(format(line), () => {}) },
  );
}

/** An error as fields of a line. */
export function causeOf(error: unknown): { code?: string; reason: string } {
  return { code: error instanceof RsaError ? error.code : undefined, reason: messageOf(error) };
}

/** Logs why a request failed. It is never given the request's data. */
export type ReportFailure = (error: unknown, key?: { name: string; version: number }) => void;

/** Reports failures on one socket, at a bounded rate. A line says how many were left out before it. */
export function failureReporter(log: Logger, socket: string): ReportFailure {
  const bucket = new TokenBucket(FAILURES_PER_SECOND);
  let leftOut = 0;
  return (error, key) => {
    if (!bucket.take()) {
      leftOut++;
      return;
    }
    const fields = { socket, key: key?.name, version: key?.version, ...causeOf(error), leftOut: leftOut || undefined };
    log.warn(fields, 'a request failed');
    leftOut = 0;
  };
}
