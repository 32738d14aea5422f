// Many tools take their common flags before the command, as in `rsad --json key list`.
import { Command } from 'commander';
import { addConnectionFlags } from './remote.js';

/** The same arguments, with any leading --json and connection flags moved behind the command that they belong to. */
export function moveLeadingFlags(args: string[]): string[] {
  const { options } = addConnectionFlags(new Command());
  let count = 0;
  for (;;) {
    const [flag, inlineValue] = args[count]?.split('=') ?? [];
    const option = options.find(({ long }) => long === flag);
    if (!option) break;
    count += option.required && inlineValue === undefined ? 2 : 1;
  }
  const rest = args.slice(count);
  if (rest.length === 0) return args;
  const endOfFlags = rest.includes('--') ? rest.indexOf('--') : rest.length;
  return rest.toSpliced(endOfFlags, 0, ...args.slice(0, count));
}
