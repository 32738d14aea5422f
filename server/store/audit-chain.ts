// Management events, each hashed with the one before under a key that the database does not hold.

import { randomBytes } from 'node:crypto';
import { setImmediate as yieldToEventLoop } from 'node:timers/promises';
import type { Event } from '../model/events.js';
import { writeSealedMeta } from './meta-rows.js';
import { pagesOf } from './paging.js';
import { readMeta, type Tables } from './schema.js';
import type { Place } from './sealer.js';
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

type EventRow = Tables['audit_events'];

const HEAD = 'audit head';
const START: Head = { sequence: 0, mac: '' };
const PAGE = 50;

/** The head is sealed, so that cutting off the newest events shows too. */
async function readHead(reader: Reader): Promise<Head | null> {
  const plain = reader.sealer.open(Buffer.from((await readMeta(reader.db, HEAD)) ?? '', 'base64'), [HEAD]);
  return plain && JSON.parse(plain.toString());
}

function writeHead(writer: Writer, head: Head): Promise<void> {
  return writeSealedMeta(writer, HEAD, head);
}

function link(reader: Reader, previous: Head, event: string): Head {
  const sequence = previous.sequence + 1;
  return { sequence, mac: reader.sealer.mac(['audit', previous.mac, sequence, event]) };
}

function labelOf({ sequence, mac }: Head): string {
  return `${sequence}:${mac}`;
}

/** Who did what to which key stays readable. The details hold grants, usages and labels. */
function withoutDetails(text: string): string {
  try {
    return JSON.stringify({ ...JSON.parse(text), details: undefined, salt: undefined });
  } catch {
    // Only an event that was damaged before the store had format 2.
    return '{}';
  }
}

/** Where an event is sealed. */
export const eventPlace = (sequence: number): Place => ['event', sequence];

/** The two columns that hold an event, given its JSON. */
export function eventColumns(writer: Writer, sequence: number, text: string): Pick<EventRow, 'event' | 'sealed'> {
  return { event: withoutDetails(text), sealed: writer.seal(text, eventPlace(sequence)) };
}

/** The event's JSON, or null if either column was changed. */
function textOf(reader: Reader, { sequence, event, sealed }: EventRow): string | null {
  const plain = reader.sealer.open(sealed, eventPlace(sequence));
  const text: string | null = plain && JSON.parse(plain.toString());
  return text !== null && withoutDetails(text) === event ? text : null;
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
  const newestSequence = Number.isSafeInteger(newest?.sequence) ? (newest?.sequence as number) : 0;
  if (head?.sequence !== newestSequence) writer.damaged("the audit chain's head is not its newest event");
  if (!head || head.sequence < newestSequence) head = { sequence: newestSequence, mac: 'broken' };
  for (const event of writer.events) {
    // The chain's key outlives rotations. The salt keeps whoever has it from testing guesses at the details.
    const text = JSON.stringify({ time: Date.now(), ...event, salt: randomBytes(16).toString('base64') });
    head = link(writer, head, text);
    await writer.db
      .insertInto('audit_events')
      .values({ ...head, ...eventColumns(writer, head.sequence, text) })
      .execute();
    Object.assign(event, { sequence: head.sequence, head: labelOf(head) });
  }
  await writeHead(writer, head);
}

function rowsAfter(reader: Reader, sequence: number, limit: number): Promise<EventRow[]> {
  return reader.db
    .selectFrom('audit_events')
    .selectAll()
    .where('sequence', '>', sequence)
    .orderBy('sequence')
    .limit(limit)
    .execute();
}

export async function listEvents(reader: Reader, after: number, limit: number): Promise<RecordedEvent[]> {
  return (await rowsAfter(reader, after, limit)).map((row) => {
    const text = textOf(reader, row);
    if (text === null) throw reader.damaged(`event ${row.sequence} of the audit chain was changed`);
    const { salt: _salt, ...event } = JSON.parse(text);
    return { ...event, sequence: row.sequence };
  });
}

/** When the newest event of this action happened, or null if there is none that is sound. */
export async function timeOfNewest(reader: Reader, action: string): Promise<number | null> {
  const row = await reader.db
    .selectFrom('audit_events')
    .selectAll()
    .where('event', 'like', `%"action":"${action}"%`)
    .orderBy('sequence', 'desc')
    .limit(1)
    .executeTakeFirst();
  const text = row && textOf(reader, row);
  return text ? JSON.parse(text).time : null;
}

/** Give it a snapshot. The chain must contain each of `earlierHeads`, which were taken before that. */
export async function verifyChain(reader: Reader, earlierHeads: string[]): Promise<Verdict> {
  let good = START;
  const unseen = new Set(earlierHeads.filter(Boolean));
  const verdict = (problem: string): Verdict => ({
    intact: !problem,
    events: good.sequence,
    head: labelOf(good),
    problem,
  });

  for await (const rows of pagesOf(reader.db, 'audit_events', PAGE)) {
    for (const row of rows) {
      const text = textOf(reader, row);
      const expected = link(reader, good, text ?? '');
      if (row.sequence !== expected.sequence) return verdict(`event ${expected.sequence} is missing`);
      if (text === null || row.mac !== expected.mac) return verdict(`event ${expected.sequence} was changed`);
      good = expected;
      unseen.delete(labelOf(good));
    }
    await yieldToEventLoop();
  }
  const head = await readHead(reader);
  if (!head) return verdict("the chain's head is missing or was changed");
  if (labelOf(head) !== labelOf(good))
    return verdict(`the chain ends at event ${good.sequence}, but its head is at ${head.sequence}`);
  return verdict(
    unseen.size === 0 ? '' : 'the earlier head is not in the chain, so the store was rolled back or replaced',
  );
}
