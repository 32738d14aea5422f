import { type Logger, pino } from 'pino';

export interface Logging {
  log: Logger;
  /** Standard output, for whole lines. */
  write(lines: string): void;
}

/** JSON lines on standard output, or readable ones on a terminal. Nothing is ever given a request to log. */
export async function createLogging(level: string): Promise<Logging> {
  const options = {
    level,
    timestamp: pino.stdTimeFunctions.isoTime,
    formatters: { level: (label: string) => ({ level: label }) },
  };
  const stream = process.stdout.isTTY
    ? (await import('pino-pretty')).default({ sync: true, ignore: 'pid,hostname', singleLine: true })
    : pino.destination({ dest: 1, sync: true });
  return { log: pino(options, stream), write: (lines) => void stream.write(lines) };
}
