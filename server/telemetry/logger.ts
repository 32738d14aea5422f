import { type Logger, pino } from 'pino';
import type { Metrics } from './metrics.js';
import { standardOutput } from './output.js';

/** JSON lines on standard output, or readable ones on a terminal. Nothing is ever given a request to log. */
export async function createLogger(level: string, metrics: Metrics): Promise<Logger> {
  const options = {
    level,
    timestamp: pino.stdTimeFunctions.isoTime,
    formatters: { level: (label: string) => ({ level: label }) },
  };
  const format = process.stdout.isTTY
    ? (await import('pino-pretty')).prettyFactory({ ignore: 'pid,hostname', singleLine: true })
    : (line: string) => line;
  const count = (error: unknown): void => {
    if (error) metrics.logDropped.inc();
  };
  return pino(options, { write: (line) => standardOutput.write(format(line), count) });
}
