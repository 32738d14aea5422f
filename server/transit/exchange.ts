// One HTTP request, from its head to its answer, by way of the pipeline that gRPC's calls take.
import type { IncomingHttpHeaders, IncomingMessage, ServerResponse } from 'node:http';
import type { RsaError } from '../../core/index.js';
import { rsaError } from '../../core/internal.js';
import { RPCS, SEEN } from '../../proto/index.js';
import type { Caller } from '../access/principal.js';
import type { Admission, Credentials, Pipeline, RpcTerms } from '../calls/pipeline.js';
import { asRsaError } from '../telemetry/internal-error.js';
import { bodyLengthOf, readBody } from './body.js';
import type { Connection } from './connection.js';
import { Fields, parseBody } from './fields.js';
import { errorAnswer, type HttpAnswer, httpStatusOf, replyAnswer, warnOfIgnored } from './replies.js';
import { findRoute, type Match, noRouteAnswer, normalPath } from './routes.js';
import { OPEN_ROUTES } from './system.js';
import type { Reply, TransitServices } from './types.js';

/** What all the requests of one listener share. */
export interface Shared {
  services: TransitServices;
  terms: RpcTerms;
  pipeline: Pipeline;
}

const NO_BODY = Buffer.alloc(0);
const NO_QUERY = new Fields({});
/** It bounds what a stranger can have parsed. */
const MAX_URL_LENGTH = 1024;

/** A header that would change the meaning of the request, and which rsad cannot honour. */
function unsupportedHeader(headers: IncomingHttpHeaders): RsaError | null {
  const lacking = (what: string, header: string): RsaError =>
    rsaError('RSAD_R_UNIMPLEMENTED', `rsad does not support ${what}; leave out ${header}`);
  const namespace = headers['x-vault-namespace'];
  if (namespace && !/^(root)?\/?$/.test(String(namespace))) return lacking('namespaces', 'X-Vault-Namespace');
  const wrapping = headers['x-vault-wrap-ttl'];
  if (wrapping && wrapping !== '0') return lacking('response wrapping', 'X-Vault-Wrap-TTL');
  const encoding = headers['content-encoding'];
  return encoding && encoding !== 'identity' ? lacking('compressed requests', 'Content-Encoding') : null;
}

/** One request. */
export class Exchange {
  /** While true, the connection cannot be used again, since the next request's start is not known. */
  hasUnreadBody: boolean;
  readonly #shared: Shared;
  readonly #connection: Connection;
  readonly #request: IncomingMessage;
  readonly #response: ServerResponse;

  constructor(shared: Shared, connection: Connection, request: IncomingMessage, response: ServerResponse) {
    this.#shared = shared;
    this.#connection = connection;
    this.#request = request;
    this.#response = response;
    this.hasUnreadBody = bodyLengthOf(request) > 0;
  }

  /** Whatever fails in a route gives an answer too. */
  answer(): HttpAnswer | Promise<HttpAnswer> {
    const { url = '', method: sent = '' } = this.#request;
    const mark = url.indexOf('?');
    if (url.length > MAX_URL_LENGTH) return errorAnswer(414, `a URL is limited to ${MAX_URL_LENGTH} characters`);
    const path = normalPath(mark < 0 ? url : url.slice(0, mark));
    const query = mark < 0 ? NO_QUERY : new Fields(Object.fromEntries(new URLSearchParams(url.slice(mark))));

    const open = sent === 'GET' || sent === 'HEAD' ? OPEN_ROUTES.get(path) : undefined;
    if (open) return open(this.#shared.services, query);
    const asksForList = sent === 'GET' && /^(true|t|1)$/i.test(query.word('list') ?? '');
    const method = asksForList || this.#connection.isList ? 'LIST' : sent.replace('PUT', 'POST');
    const match = findRoute(method, path);
    return match ? this.#call(match, query) : noRouteAnswer(method, path);
  }

  #credentials(): Credentials {
    const { headers } = this.#request;
    const { certificate, peer } = this.#connection;
    const token = headers['x-vault-token'];
    const header = token ? `Bearer ${token}` : headers.authorization;
    // A browser presents its certificate for any page that asks it to send a request.
    const usesCertificate = header === undefined && headers.origin === undefined;
    return { header, certificate: usesCertificate ? certificate : undefined, peer, seen: Number(headers[SEEN] ?? 0) };
  }

  async #body({ route }: Match, { principal, peer }: Admission): Promise<Buffer> {
    const { terms, pipeline } = this.#shared;
    const { headers } = this.#request;
    try {
      const problem = unsupportedHeader(headers);
      if (problem) throw problem;
      if (!this.hasUnreadBody) return NO_BODY;
      const body = await readBody(this.#request, {
        connection: this.#connection,
        principal,
        maxBytes: terms.limits[route.rpc].bytes,
        onStart: () => headers.expect && this.#response.writeContinue(),
      });
      this.hasUnreadBody = false;
      return body;
    } catch (error) {
      throw pipeline.refuse(route.rpc, principal, peer, error);
    }
  }

  async #call(match: Match, query: Fields): Promise<HttpAnswer> {
    const { services, terms, pipeline } = this.#shared;
    const { route, name, option } = match;
    const isRead = route.method === 'GET' || route.method === 'LIST';
    const credentials = this.#credentials();
    try {
      const admitted = pipeline.admit(route.rpc, credentials);
      const admission = admitted instanceof Promise ? await admitted : admitted;
      const body = await this.#body(match, admission);
      // The key is in the path, so the body is parsed only once the RPC's rule has passed.
      const handle = async (_target: object, caller: Caller): Promise<Reply> => {
        const fields = isRead ? query : parseBody(body, terms.limits[route.batches ? 'Batch' : route.rpc].fields);
        const token = credentials.header?.slice(credentials.header.lastIndexOf(' ') + 1) ?? '';
        const reply = await route.handle(services, caller, { name, option, fields, token });
        if (!isRead) warnOfIgnored(reply, 'fields of the body', fields.unread());
        warnOfIgnored(reply, 'parameters of the URL', query.unread());
        return reply;
      };
      const { reply, error } = await pipeline.run(route.rpc, admission, this.#connection, body, () => match, handle);
      if (error) throw error;
      const answer = replyAnswer(terms, reply);
      const { written } = services.store;
      if (written && !RPCS[route.rpc].safe) answer.headers = { [SEEN]: String(written) };
      return answer;
    } catch (thrown) {
      const error = asRsaError(thrown, services.log);
      return errorAnswer(httpStatusOf(terms, error, { isRead }), error.message);
    }
  }
}
