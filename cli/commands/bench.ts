import { type Command, InvalidArgumentError, Option } from 'commander';
import { commaList, positiveNumber, repeated, time, wholeNumber } from '../arguments.js';
import { type BenchFlags, OPERATIONS, type OperationName } from '../bench/types.js';
import { addConnectionFlags } from '../remote.js';

function mix(text: string): BenchFlags['op'] {
  return commaList(text).map((item) => {
    const [name, weight = '1'] = item.split('=');
    if (!OPERATIONS.includes(name as OperationName))
      throw new InvalidArgumentError(`Each must be one of ${OPERATIONS.join(', ')}.`);
    return [name as OperationName, atMost(1000)(weight)];
  });
}

function atMost(limit: number): (text: string) => number {
  return (text) => {
    if (wholeNumber(text) > limit) throw new InvalidArgumentError(`It must be at most ${limit}.`);
    return Number(text);
  };
}

function duration(text: string): number {
  if (time(text) === 0 || time(text) > 86_400) throw new InvalidArgumentError('It must be above 0, and at most a day.');
  return time(text);
}

/** Adds `bench`. The load tester itself is loaded only when it runs. */
export function addBench(program: Command): void {
  const command = program
    .command('bench')
    .description('load-test a temporary server, or with --address or --data-dir a running one')
    .optionsGroup('Work:')
    .addOption(
      new Option('--op <mix>', `${OPERATIONS.join(', ')}, or a mix such as sign=3,verify=1`)
        .argParser(mix)
        .default([['sign', 1]], 'sign'),
    )
    .addOption(
      new Option(
        '--padding <name>',
        'pkcs1 for both, pss to sign, or oaep to encrypt (default: pkcs1 to sign, oaep to encrypt)',
      ).choices(['pkcs1', 'pss', 'oaep']),
    )
    .option('--bits <n>', 'the key size', wholeNumber, 2048)
    .option('--primes <n>', 'the number of primes', wholeNumber, 2)
    .option('--keys <n>', 'how many keys to spread the work over', atMost(100_000), 1)
    .option('--method <name>', 'the method; repeat it, or --engine, to compare them', repeated)
    .option('--engine <id>', 'the engine; may be repeated', repeated)
    .addOption(
      new Option('--transport <name>', 'how operations travel')
        .choices(['auto', 'batch', 'stream', 'unary', 'transit', 'transit-batch'])
        .default('auto'),
    )
    .option('--transit-address <host:port>', "a running server's transit API, for the two transit transports")
    .optionsGroup('Load:')
    .option(
      '--concurrency <n>',
      'closed loop: calls in flight; several with commas make a sweep (default: 256)',
      (text) => commaList(text).map(atMost(100_000)),
    )
    .addOption(new Option('--sweep', 'the same as --concurrency 1,4,16,64,256').conflicts('concurrency'))
    .addOption(
      new Option('--rate <n>', 'open loop: calls a second, timed from when each was due')
        .argParser(positiveNumber)
        .conflicts(['concurrency', 'sweep']),
    )
    .option('--connections <n>', 'how many clients share the load', atMost(256), 1)
    .addOption(
      new Option('--duration <time>', 'how long to measure each run').argParser(duration).default(5, '5 seconds'),
    )
    .addOption(
      new Option('--warmup <time>', 'how long to run before measuring').argParser(time).default(3, '3 seconds'),
    )
    .optionsGroup('Temporary server:')
    .option('--workers <n>', 'its worker threads, and the processes of the baseline (default: the CPUs)', atMost(256))
    .option('--plugin <file>', 'a plugin to load; may be repeated', repeated)
    .optionsGroup('Results (a wrong result, or a missed threshold, exits with 1):')
    .option('--baseline', 'also run "openssl speed" on this machine, and give the ratio')
    .option('--min-ops <n>', 'the least operations a second', positiveNumber)
    .option('--max-p99 <ms>', 'the highest 99th percentile', positiveNumber)
    .option('--max-errors <n>', 'the most failed calls', (text) => (text === '0' ? 0 : wholeNumber(text)))
    .option('--report <file>', 'write an HTML page with plots');
  addConnectionFlags(command).action(async () => {
    const flags = command.opts<BenchFlags>();
    // RSAD_DATA_DIR alone does not aim a load test at a real server.
    const running = Boolean(flags.address) || command.getOptionValueSource('dataDir') === 'cli';
    await (await import('../bench/main.js')).bench(flags, running);
  });
}
