// The client holds calls back when a server is behind, so it cannot offer ten times the capacity. This sends one
// ready-made batch again and again, whatever the answers.
import { setTimeout as sleep } from 'node:timers/promises';
import { Client, credentials, Metadata } from '@grpc/grpc-js';
import protobuf from 'protobufjs';
import type { TemporaryServer } from '../../cli/bench/temporary-server.js';
import { NID_sha256 } from '../../core/index.js';
import { MAX_BATCH, rpcDefinition } from '../../proto/index.js';

export interface Flood {
  /** Operations a second that the server answered, refusals included. */
  offered: number;
  accepted: number;
}

/** A signature is longer than this, and a refusal shorter. */
const SIGNATURE_BYTES = 256;

/** Decoding every result would take a core's quarter from the server. */
function countResults(reply: Buffer): Flood {
  const counts = { offered: 0, accepted: 0 };
  for (const reader = protobuf.Reader.create(reply); reader.pos < reader.len; ) {
    reader.uint32();
    const length = reader.uint32();
    reader.skip(length);
    counts.offered++;
    if (length > SIGNATURE_BYTES) counts.accepted++;
  }
  return counts;
}

/** Counts the answers of `seconds`, after as long a ramp, in which the server's queue fills. */
export async function flood(
  { address, token }: TemporaryServer,
  key: string,
  rate: number,
  seconds: number,
): Promise<Flood> {
  const { path, requestSerialize } = rpcDefinition('Batch');
  const sign = { key: { name: key }, hash: NID_sha256, digest: Buffer.alloc(32) };
  const batch = requestSerialize({ operations: Array(MAX_BATCH).fill({ sign }) });
  const client = new Client(address, credentials.createInsecure());
  const metadata = Metadata.fromHttp2Headers({ authorization: `Bearer ${token}` });
  const start = performance.now();
  let [offered, accepted, unanswered] = [0, 0, 0];
  const elapsed = (): number => (performance.now() - start) / 1000;
  for (let sent = 0; elapsed() < 2 * seconds; sent += MAX_BATCH) {
    if (sent / rate > elapsed()) await sleep((sent / rate - elapsed()) * 1000);
    unanswered++;
    client.makeUnaryRequest(
      path,
      () => batch,
      countResults,
      null,
      metadata,
      { deadline: Date.now() + 60_000 },
      (error, reply) => {
        if (!reply) throw error;
        unanswered--;
        if (elapsed() < seconds || elapsed() > 2 * seconds) return;
        offered += reply.offered;
        accepted += reply.accepted;
      },
    );
  }
  while (unanswered > 0) await sleep(10);
  client.close();
  return { offered: offered / seconds, accepted: accepted / seconds };
}
