// Management events, each hashed with the one before under a key that the database does not hold.
import { setImmediate as yieldToEventLoop } from 'node:timers/promises';
import type { Event } from '../model/events.js';
import { readMeta, writeMeta } from './schema.js';
import type { Reader, Writer } from './store.js';

export interface RecordedEvent extends Event {
  sequence: number;
  time: number;
}

export interface Verdict {
  intact: boolean;
  events: number;
  head: string;
  problem: string;
}

interface Head {
  sequence: number;
  mac: string;
}

const HEAD = 'audit head';
const START: Head = { sequence: 0, mac: '' };
const PAGE = 500;

/** The head is sealed, so that cutting off the newest events shows too. */
async function readHead(reader: Reader): Promise<Head | null> {
  const plain = reader.sealer.open(Buffer.from((await readMeta(reader.db, HEAD)) ?? '', 'base64'), [HEAD]);
  return plain && JSON.parse(plain.toString());
}

function writeHead(writer: Writer, head: Head): Promise<void> {
  return writeMeta(writer.db, HEAD, writer.seal(head, [HEAD]).toString('base64'));
}

function link(reader: Reader, previous: Head, event: string): Head {
  const sequence = previous.sequence + 1;
  return { sequence, mac: reader.sealer.mac(['audit', previous.mac, sequence, event]) };
}

export function startChain(writer: Writer): Promise<void> {
  return writeHead(writer, START);
}

/** A commit hook: an event commits with its change, or not at all. */
export async function appendEvents(writer: Writer): Promise<void> {
  if (writer.events.length === 0) return;
  const newest = await writer.db
    .selectFrom('audit_events')
    .select('sequence')
    .orderBy('sequence', 'desc')
    .limit(1)
    .executeTakeFirst();
  let head = await readHead(writer);
  // Tampering must not block a revocation. The chain goes on from a link that can never verify.
  if (!head || head.sequence < (newest?.sequence ?? 0)) head = { sequence: newest?.sequence ?? 0, mac: 'broken' };
  for (const event of writer.events) {
    const text = JSON.stringify({ time: Date.now(), ...event });
    head = link(writer, head, text);
    await writer.db
      .insertInto('audit_events')
      .values({ ...head, event: text })
      .execute();
  }
  await writeHead(writer, head);
}

function rowsAfter(reader: Reader, sequence: number, limit: number): Promise<(Head & { event: string })[]> {
  return reader.db
    .selectFrom('audit_events')
    .selectAll()
    .where('sequence', '>', sequence)
    .orderBy('sequence')
    .limit(limit)
    .execute();
}

export async function listEvents(reader: Reader, after: number, limit: number): Promise<RecordedEvent[]> {
  return (await rowsAfter(reader, after, limit)).map(({ sequence, event }) => ({ ...JSON.parse(event), sequence }));
}

/** Give it a snapshot. */
export async function verifyChain(reader: Reader, earlierHead: string): Promise<Verdict> {
  let good = START;
  let anchored = earlierHead === '';
  const label = ({ sequence, mac }: Head): string => `${sequence}:${mac}`;
  const verdict = (problem: string): Verdict => ({
    intact: !problem,
    events: good.sequence,
    head: label(good),
    problem,
  });

  for (
    let rows = await rowsAfter(reader, -1, PAGE);
    rows.length > 0;
    rows = await rowsAfter(reader, good.sequence, PAGE)
  ) {
    for (const row of rows) {
      const expected = link(reader, good, row.event);
      if (row.sequence !== expected.sequence) return verdict(`event ${expected.sequence} is missing`);
      if (row.mac !== expected.mac) return verdict(`event ${expected.sequence} was changed`);
      good = expected;
      anchored ||= label(good) === earlierHead;
    }
    await yieldToEventLoop();
  }
  const head = await readHead(reader);
  if (!head) return verdict("the chain's head is missing or was changed");
  if (label(head) !== label(good))
    return verdict(`the chain ends at event ${good.sequence}, but its head is at ${head.sequence}`);
  return verdict(anchored ? '' : 'the earlier head is not in the chain, so the store was rolled back or replaced');
}
