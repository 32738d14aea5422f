// The examples at the end of each command's help. A test parses them all, and fails on a command that has none.
import type { Command } from 'commander';
import { allCommands, fullName } from './command-tree.js';

/** By command: what follows its name in each example. */
const EXAMPLES: Record<string, string[]> = {
  'rsad serve': [
    '',
    '--data-dir ./data --workers 4',
    '--listen unix:/run/rsad/rsad.sock',
    '--listen 0.0.0.0:7412 --tls-cert server.pem --tls-key server.key',
  ],
  'rsad key create': ['payments', 'issuer --bits 3072 --algorithms PS256 --jwks --rotate-every 90d'],
  'rsad key import': ['legacy private.pem', 'legacy bundle.p12 --passphrase-file passphrase.txt'],
  'rsad key import-version': ['legacy next.pem --staged', 'legacy next.wrapped --wrapped'],
  'rsad key import-vault': ['billing export.json', 'billing export.json --usage decrypt'],
  'rsad key wrapping-key': ['-o wrapping.pem'],
  'rsad key adopt': ['signing pkcs11:object=signing'],
  'rsad key list': ['', '--prefix payments- --label team=billing'],
  'rsad key show': ['payments', 'payments --json'],
  'rsad key versions': ['payments'],
  'rsad key public': ['payments -o payments.pem', 'payments --format jwk'],
  'rsad key export': ['payments --passphrase-file passphrase.txt -o private.pem'],
  'rsad key csr': [
    'web --subject /CN=example.com --san DNS:example.com -o web.csr',
    'web --key-usage digitalSignature --extended-key-usage serverAuth,clientAuth',
  ],
  'rsad key self-sign': ['web --subject /CN=example.com --san DNS:example.com --valid-for 90d -o web.pem'],
  'rsad key set-certificate': ['web chain.pem', 'web chain.pem --key-version 2'],
  'rsad key certificate': ['web -o chain.pem'],
  'rsad key rotate': ['payments', 'issuer --staged', 'web --bits 3072 --until-certified'],
  'rsad key retire': ['payments 1', 'payments 1 --undo'],
  'rsad key update': ['payments --label team=billing --rotate-every 90d'],
  'rsad key delete': ['payments', 'payments --wait 30d'],
  'rsad key disable': ['payments'],
  'rsad key enable': ['payments'],
  'rsad key restore': ['payments'],
  'rsad key set-method': ['payments --engine multibuffer'],
  'rsad key flags': ['payments', 'payments --set CACHE_PUBLIC'],
  'rsad key ex-data get': ['payments owner'],
  'rsad key ex-data set': ['payments owner owner.txt'],
  'rsad key ex-data clear': ['payments owner'],
  'rsad sign': [
    'payments invoice.pdf -o invoice.sig',
    'payments invoice.pdf --pss --hash sha384 --base64',
    'payments --alg PS256 --digest 2cf24dba5fb0a30e26e83b2ac5b9e29e1b161e5c1fa7425e73043362938b9824 --hex',
  ],
  'rsad verify': ['payments invoice.pdf -s invoice.sig', 'payments invoice.pdf -s invoice.sig --alg PS256'],
  'rsad encrypt': ['payments data.key -o data.key.enc', 'payments report.pdf --envelope -o report.jwe'],
  'rsad decrypt': ['payments data.key.enc -o data.key', 'payments report.jwe -o report.pdf'],
  'rsad jwt sign': ['issuer claims.json --expires-in 15m', 'issuer claims.json --alg PS256 --header kid=2025-a'],
  'rsad policy': [''],
  'rsad method list': [''],
  'rsad method set-default': ['my-method'],
  'rsad engine list': [''],
  'rsad engine orphans': ['pkcs11', 'pkcs11 --min-age 1d --destroy'],
  'rsad engine set-default': ['multibuffer'],
  'rsad engine register': ['multibuffer'],
  'rsad engine unregister': ['multibuffer'],
  'rsad token create': [
    'billing --allow "sign:payments-*" --ttl 90d',
    'billing --allow sign:payments --certificate billing.example.com',
    'checkout --allow sign:payments --issuer cluster --claim sub=system:serviceaccount:shop:checkout',
  ],
  'rsad token list': [''],
  'rsad token revoke': ['billing'],
  'rsad token whoami': ['--token-file billing.token'],
  'rsad token reset-admin': ['--data-dir ./data'],
  'rsad issuer create': [
    'cluster --issuer https://kubernetes.default.svc.cluster.local --audience rsad --jwks-file jwks.json',
    'ci --issuer https://ci.example.org --audience rsad --jwks-url https://ci.example.org/jwks',
  ],
  'rsad issuer list': [''],
  'rsad issuer update': ['cluster --jwks-file jwks.json'],
  'rsad issuer delete': ['cluster'],
  'rsad audit list': ['', '--json'],
  'rsad audit verify': [''],
  'rsad backup': ['rsad.backup'],
  'rsad restore': ['rsad.backup --data-dir ./restored --master-key-file master.key'],
  'rsad master-key rotate': ['--data-dir ./data'],
  'rsad data-key rotate': ['', '--keep-master-key'],
  'rsad data-key show': [''],
  'rsad bench': [
    '',
    '--op sign=3,verify=1 --sweep --report bench.html',
    '--address 127.0.0.1:7412 --rate 1000 --duration 1m --max-p99 20',
  ],
  'rsad agent': [
    '--socket-dir ~/.rsad-agent --token-file agent.token --key "ssh-*"',
    '--socket-dir /run/rsad-agent --group www-data --token-file agent.token --key web',
  ],
  'rsad agent module-path': [''],
  'rsad health': [''],
  'rsad doctor': ['', '--config /etc/rsad/config.json --json'],
  'rsad completion': ['bash > ~/.local/share/bash-completion/completions/rsad', 'zsh > ~/.zfunc/_rsad'],
};

const FIRST_STEPS = ['rsad serve', 'rsad key create payments', 'rsad sign payments invoice.pdf -o invoice.sig'];
const TIME_HELP = '\nA <time> is a number of seconds, or has a unit: 90s, 15m, 12h, 7d.';

/** Whole command lines. A group, such as `rsad key`, shows the first example of each of its first commands. */
export function examplesOf(command: Command): string[] {
  if (!command.parent) return FIRST_STEPS;
  const name = fullName(command);
  const own = (EXAMPLES[name] ?? []).map((rest) => `${name} ${rest}`.trimEnd());
  return [...own, ...command.commands.slice(0, 4).flatMap((child) => examplesOf(child).slice(0, 1))];
}

/** Call it last, once the program has all its commands. */
export function addExamples(program: Command): void {
  for (const command of allCommands(program)) {
    if (command.options.some(({ flags }) => flags.endsWith('<time>'))) command.addHelpText('after', TIME_HELP);
    command.addHelpText('after', () => ['\nExamples:', ...examplesOf(command)].join('\n  '));
  }
}
