import pg from 'pg';
import { expect, it } from 'vitest';
import { hostsOf } from '../../server/store/postgres-url.js';

/** Where node-postgres would connect, for each host. */
const placesOf = (url) =>
  hostsOf(url).map(({ urls }) => {
    const { user, password, host, port, database } = new pg.Client(urls[0]);
    return [user, password, host, port, database].join(' ');
  });

it.each([
  ['postgres://u:p@a,b:6432/d', ['u p a 5432 d', 'u p b 6432 d']],
  ['postgresql://u:p%2F@[::1]:1,b:2/d', ['u p/ ::1 1 d', 'u p/ b 2 d']],
  ['postgres://u:p@/d?host=a,b&port=7', ['u p a 7 d', 'u p b 7 d']],
  ['postgres://u:p@%2Frun%2Fpostgresql/d', ['u p /run/postgresql 5432 d']],
  ['postgres://u:100%z@/d?host=/run/postgresql', ['u 100%z /run/postgresql 5432 d']],
  ['postgres://a?user=u&password=p&dbname=d', ['u p a 5432 d']],
])('reads %s', (url, places) => expect(placesOf(url)).toEqual(places));

it.each([
  ['postgres:///d?host=a,b,c&port=1,2', '3 hosts but 2 ports'],
  ['postgres://u:se/cret@a/d', 'write / as %2F'],
  ['postgres://a/d?connect_timeout=soon', 'connect_timeout must be'],
])('refuses %s', (url, words) => expect(() => hostsOf(url)).toThrow(words));
