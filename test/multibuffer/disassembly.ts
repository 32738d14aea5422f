// valgrind has no AVX-512, so that code is read instead. The secrets are in the vector and mask registers: this looks
// for every instruction by which one of those could choose an address or a jump. It does not follow a value through
// memory; the scalar code that does that is the same source that valgrind checks for AVX2.
import { execFileSync } from 'node:child_process';

const GENERAL = /^%(?:r(\d+)[dwb]?|[re]?([a-d])[xlh]|[re]?(si|di|bp|sp)l?)$/;
const VECTOR = /^%(?:[xyz](mm\d+)|(k[0-7]))/;
const SETS_FLAGS =
  /^(add|sub|and|x?or|adc|sbb|neg|inc|dec|sh[lr]|sar|imul|cmp|test|bt|kortest|ktest|v?ptest|vtest|v?u?comis)/;
const ONLY_READS = /^(cmp|test|bt|push|kortest|ktest|v?ptest|vtest|v?u?comis)/;

/** One name for all widths of a register. */
const registerOf = (operand = '') => (GENERAL.exec(operand) ?? VECTOR.exec(operand))?.slice(1).find(Boolean);

/** Follows one function from top to bottom. A vector register is secret unless a general one was parked in it. */
function secretUsesOf(code: string) {
  const findings: string[] = [];
  const secrecy = new Map<string, boolean>();
  const isSecret = (operand) => secrecy.get(registerOf(operand)) ?? VECTOR.test(operand);
  let flagsAreSecret = false;
  for (const [line, name, rest] of code.matchAll(/^ +[\da-f]+:\t(\w+) *([^#\n]*)/gm)) {
    const report = (reason) => findings.push(`${reason}: ${line.trim()}`);
    const operands = rest.trim().split(name === 'lea' ? /[(,)]+/ : /,(?![^(]*\))/);
    const address = /^(lea|nop)/.test(name) ? undefined : /\((.*)\)/.exec(rest)?.[1];

    if (/gather|scatter/.test(name)) report('gather');
    else if (/maskmov/.test(name) || (address && /\{%k/.test(rest))) report('masked access');
    else if (address?.split(',').some(isSecret)) report('address');
    else if (/^j(?!mp)/.test(name) && flagsAreSecret) report('jump');

    const clears = name === 'xor' && operands[0] === operands[1];
    if (SETS_FLAGS.test(name)) flagsAreSecret = !clears && operands.some(isSecret);
    const target = operands.at(-1);
    if (!registerOf(target) || ONLY_READS.test(name)) continue;
    const parks = name === 'vmovq' && GENERAL.test(operands[0]);
    const inputs = /^(v|k|mov|lea|pop)/.test(name) ? operands.slice(0, -1) : operands;
    secrecy.set(registerOf(target), (VECTOR.test(target) && !parks) || (!clears && inputs.some(isSecret)));
  }
  return findings;
}

/** Returns each offending instruction with its reason, and how many operands are 512-bit registers. */
export function secretUsesIn(object: string) {
  const listing = execFileSync('objdump', ['-d', '--no-show-raw-insn', object], {
    encoding: 'utf8',
    maxBuffer: 2 ** 26,
  });
  return { findings: listing.split('\n\n').flatMap(secretUsesOf), wide: listing.split('%zmm').length - 1 };
}
