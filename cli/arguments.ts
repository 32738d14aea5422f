// Parsers for the values of flags.
import { InvalidArgumentError } from 'commander';
import { parseDuration } from '../server/config/kinds.js';

/** A whole number from 1. */
export function wholeNumber(text: string): number {
  if (!/^\d{1,9}$/.test(text) || Number(text) === 0)
    throw new InvalidArgumentError('It must be a whole number from 1.');
  return Number(text);
}

/** A number above 0, which may have a fraction. */
export function positiveNumber(text: string): number {
  if (!/^\d*\.?\d+$/.test(text) || Number(text) === 0) throw new InvalidArgumentError('It must be a number above 0.');
  return Number(text);
}

/** Seconds, from a number with an optional unit, such as 15m. */
export function time(text: string): number {
  const seconds = parseDuration(text);
  if (seconds === undefined || seconds >= 2 ** 32)
    throw new InvalidArgumentError('It must be seconds, or a time such as 15m, 12h or 90d.');
  return seconds;
}

/** Like `time`, rounded up. */
export function wholeSeconds(text: string): number {
  return Math.ceil(time(text));
}

/** Collects the values of a flag that may be repeated. */
export function repeated(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}

/** For a flag that may be repeated, and may hold several values with commas between them. */
export function commaList(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...text.split(',').map((item) => item.trim())];
}

/** Collects NAME=VALUE pairs. */
export function label(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const at = text.indexOf('=');
  if (at < 1) throw new InvalidArgumentError('It must be NAME=VALUE.');
  return { ...earlier, [text.slice(0, at)]: text.slice(at + 1) };
}

/** For text that is signed. Node puts U+FFFD in place of an argument's bytes that are not UTF-8. */
export function exactText(text: string): string {
  if (text.includes('\ufffd'))
    throw new InvalidArgumentError('It must be UTF-8: check the encoding of the shell or script.');
  return text;
}
