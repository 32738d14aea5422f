// Throughput.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fastestOpenssl, type Rates } from './baseline.js';
import { interleaved, openTester, type Work, withTester } from './tester.js';
import { ROUNDS, run, type Table, withServer } from './tools.js';

/** CPUID's bit for AVX-512 IFMA, as OpenSSL's variable takes it away. */
const WITHOUT_IFMA = ':~0x200000';

/** Fewer in flight on large keys, so that a run still spans many batches. */
export function signing(bits: number): Work {
  return { bits, inFlight: bits === 2048 ? 512 : 256 };
}

interface Row {
  name: string;
  work: Work;
  against: keyof Rates;
  /** With IFMA, and with AVX2 alone. */
  targets: [string, string];
}

function rowsOf(bits: number): Row[] {
  const work = { ...signing(bits), engine: 'multibuffer' };
  const name = `Signing on multibuffer, ${bits} bits`;
  if (bits > 2048) return [{ name, work: { ...work, warmUp: 3 }, against: 'sign', targets: ['≥ 2.2', '≥ 1.45'] }];
  return [
    { name, work, against: 'sign', targets: ['≥ 2.0', '≥ 1.3'] },
    { name: 'JWTs on multibuffer', work: { ...work, op: [['jwt', 1]], warmUp: 4 }, against: 'sign', targets: ['', ''] },
    {
      name: 'Verifying on multibuffer',
      work: { ...work, op: [['verify', 1]], inFlight: 1024, warmUp: 6 },
      against: 'verify',
      targets: ['≥ 0.8', '≥ 0.6'],
    },
    {
      name: 'Signing on openssl',
      work: { ...work, engine: 'openssl', warmUp: 4 },
      against: 'sign',
      targets: ['≥ 0.85', '≥ 0.90'],
    },
  ];
}

/** The rows of one size take turns between two measurements of the baseline. */
function measureSizes(table: Table, flags: string[], suffix: string): Promise<void> {
  const hasIfma = flags.length === 0 && readFileSync('/proc/cpuinfo', 'utf8').includes('avx512ifma');
  return withServer(flags, async (server) => {
    for (const bits of [2048, 3072, 4096]) {
      const rows = rowsOf(bits);
      const testers = [];
      for (const { work } of rows) testers.push(await openTester(server, work));
      let before = await fastestOpenssl(bits);
      for (let round = 0; round < ROUNDS; round++) {
        const rates: number[] = [];
        for (const tester of testers) rates.push(await tester.rate());
        const after = await fastestOpenssl(bits);
        rows.forEach(({ name, against, targets }, i) => {
          const rate = rates[i] as number;
          table.add(`${name}${suffix}: a second`, '', rate);
          table.add(
            `${name}${suffix}: to OpenSSL`,
            targets[hasIfma ? 0 : 1],
            (2 * rate) / (before[against] + after[against]),
          );
        });
        if (rates[1] && rates[0]) table.add(`JWTs to plain signatures${suffix}`, '≥ 0.85', rates[1] / rates[0]);
        before = after;
      }
      for (const tester of testers) await tester.close();
    }
  });
}

/** Both engines, on the best back end that this processor has. */
export function throughput(table: Table): Promise<void> {
  return measureSizes(table, [], '');
}

/** Runs a section as on a processor with AVX2 alone. The variable reaches every OpenSSL that starts meanwhile. */
export async function withoutIfma(section: (flags: string[], suffix: string) => Promise<void>): Promise<void> {
  process.env.OPENSSL_ia32cap = WITHOUT_IFMA;
  try {
    await section(['--multibuffer-back-end', 'avx2'], ', AVX2 alone');
  } finally {
    delete process.env.OPENSSL_ia32cap;
  }
}

/** The same, with AVX-512 hidden from both sides. */
export function throughputOnAvx2(table: Table): Promise<void> {
  return withoutIfma((flags, suffix) => measureSizes(table, flags, suffix));
}

export function variations(table: Table): Promise<void> {
  return withServer([], (plain) =>
    withTester(plain, signing(2048), async (base) => {
      const [cert, key] = [join(plain.dataDir, 'cert.pem'), join(plain.dataDir, 'key.pem')];
      await run('openssl', [
        ...'req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost'.split(' '),
        '-keyout',
        key,
        '-out',
        cert,
      ]);
      const tls = { ca: readFileSync(cert), serverName: 'localhost' };
      await withServer(['--tls-cert', cert, '--tls-key', key], (secure) =>
        withTester(secure, { ...signing(2048), tls }, ({ rate }) =>
          table.addRatios('Signing over TLS, to without', '≥ 0.95', interleaved(rate, base.rate)),
        ),
      );
      await withTester(plain, { ...signing(2048), keys: 1000 }, ({ rate }) =>
        table.addRatios('Signing over 1,000 keys, to one', '≥ 0.95', interleaved(rate, base.rate)),
      );
    }),
  );
}

/** What a new user sees: fresh processes, and the default warm-up. */
export async function firstRun(table: Table): Promise<void> {
  for (let round = 0; round < ROUNDS; round++) {
    const { stdout } = await run(process.execPath, [join('dist', 'cli', 'main.js'), 'bench', '--baseline', '--json']);
    for (const { label, ratio } of JSON.parse(stdout).runs)
      table.add(`Signing on ${label} from a cold start: \`rsad bench --baseline\``, '', ratio);
  }
}
