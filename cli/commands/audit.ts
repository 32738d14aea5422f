// The chain of management events.
import type { Command } from 'commander';
import type { AuditEvent } from '../../client/index.js';
import { EXIT } from '../exit-codes.js';
import { printList, printResult } from '../print.js';
import { allPages, remote } from '../remote.js';

/** The principal that an event was about, as opposed to the one who acted. */
function principalConcerned({ action, details }: AuditEvent): string | null {
  if (action === 'ResetAdminToken') return 'admin';
  return action.endsWith('Principal') && typeof details.name === 'string' ? details.name : null;
}

/** Adds the commands under `rsad audit`. */
export function addAuditCommands(audit: Command): void {
  remote(audit.command('list').description('list the management events'), async (client, flags) => {
    const events = await allPages(
      (page) => client.listAuditEvents(page),
      (page) => page.events,
    );
    const rows = events.map((event) => ({ ...event, principalConcerned: principalConcerned(event) }));
    printList(flags, rows, ['sequence', 'time', 'principal', 'action', 'key', 'keyVersion', 'principalConcerned']);
  });
  remote<{ earlierHead?: string }>(
    audit
      .command('verify')
      .description('check the chain of management events; exits with 1 if it is broken')
      .option('--earlier-head <head>', 'a head from an earlier check, which shows a store that was rolled back'),
    async (client, flags) => {
      const verdict = await client.verifyAudit({ earlierHead: flags.earlierHead });
      const { intact, events, head, problem } = verdict;
      printResult(
        flags,
        verdict,
        intact
          ? `The audit chain is intact: ${events} events.\nHead: ${head}`
          : `The audit chain is BROKEN: ${problem}.`,
      );
      if (!intact) process.exitCode = EXIT.no;
    },
  );
}
