// Times as a person reads them.
const UNITS = [
  { name: 'day', seconds: 86_400 },
  { name: 'hour', seconds: 3600 },
  { name: 'minute', seconds: 60 },
];

const counted = (count: number, unit: string): string => `${count} ${unit}${count === 1 ? '' : 's'}`;

/** Such as "7 days" or "1 hour 30 minutes". Nothing is rounded away. */
export function durationInWords(seconds: number): string {
  const parts: string[] = [];
  let rest = seconds;
  for (const unit of UNITS) {
    if (rest >= unit.seconds) parts.push(counted(Math.floor(rest / unit.seconds), unit.name));
    rest %= unit.seconds;
  }
  if (rest > 0 || parts.length === 0) parts.push(counted(Number(rest.toFixed(3)), 'second'));
  return parts.join(' ');
}

/** A moment in UTC, to the second. */
export function formatDate(date: Date): string {
  return date.toISOString().replace(/\.\d+Z/, 'Z');
}
