// Line charts as inline SVG, so that the page needs no script and no network.
import { formatNumber } from './summary.js';

/** What a line chart shows. */
export interface Chart {
  title: string;
  xLabel: string;
  series: { name: string; points: [x: number, y: number][] }[];
  /** By default, round numbers. */
  xTicks?: [x: number, label: string][];
  reference?: { name: string; y: number };
  /** For values that span orders of magnitude. */
  logarithmic?: boolean;
}

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [520, 270, 58, 22, 12, 42];
/** Okabe and Ito's colours, which people with any colour vision can tell apart. */
const COLOURS = ['#0072b2', '#e69f00', '#009e73', '#cc79a7', '#56b4e9', '#d55e00'];

/** Makes text safe inside an element or an attribute. */
export function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`);
}

/** From 0 to at least `max`, in about five round steps. */
function roundTicks(max: number): number[] {
  const magnitude = 10 ** Math.floor(Math.log10((max || 1) / 5));
  const step = magnitude * ([1, 2, 5, 10].find((factor) => factor * magnitude * 5 >= max) ?? 10);
  return Array.from({ length: Math.max(Math.ceil(max / step), 1) + 1 }, (_, i) => i * step);
}

function powersOfTen(values: number[]): number[] {
  const positive = values.filter((value) => value > 0);
  const [low, high] = [
    Math.floor(Math.log10(Math.min(...positive, 1))),
    Math.ceil(Math.log10(Math.max(...positive, 10))),
  ];
  return Array.from({ length: high - low + 1 }, (_, i) => 10 ** (low + i));
}

/** The chart as inline SVG. */
export function drawChart({ title, xLabel, series, xTicks, reference, logarithmic }: Chart): string {
  const points = series.flatMap((each) => each.points);
  const values = [...points.map(([, y]) => y), reference?.y ?? 0];
  const xs =
    xTicks ?? roundTicks(Math.max(...points.map(([x]) => x), 0)).map((x): [number, string] => [x, formatNumber(x)]);
  const ys = logarithmic ? powersOfTen(values) : roundTicks(Math.max(...values));
  const [xMin, xMax, yMin, yMax] = [xs[0]?.[0] ?? 0, xs.at(-1)?.[0] ?? 1, ys[0] as number, ys.at(-1) as number];
  const scale = logarithmic ? (y: number): number => Math.log10(Math.max(y, yMin)) : (y: number): number => y;
  const toX = (x: number): string => (LEFT + ((x - xMin) / (xMax - xMin || 1)) * (WIDTH - LEFT - RIGHT)).toFixed(1);
  const toY = (y: number): string =>
    (HEIGHT - BOTTOM - ((scale(y) - scale(yMin)) / (scale(yMax) - scale(yMin))) * (HEIGHT - TOP - BOTTOM)).toFixed(1);
  const across = (y: number, kind: string): string =>
    `<line class="${kind}" x1="${LEFT}" x2="${WIDTH - RIGHT}" y1="${toY(y)}" y2="${toY(y)}"/>`;
  const stroke = (i: number): string =>
    `stroke="${COLOURS[i % COLOURS.length]}" stroke-width="2"${i >= COLOURS.length ? ' stroke-dasharray="2 3"' : ''}`;

  const shapes = [
    ...ys.map(
      (y) =>
        `${across(y, 'grid')}<text x="${LEFT - 8}" y="${toY(y)}" dy="4" text-anchor="end">${formatNumber(y)}</text>`,
    ),
    ...xs.map(
      ([x, label]) =>
        `<text x="${toX(x)}" y="${HEIGHT - BOTTOM + 18}" text-anchor="middle">${escapeHtml(label)}</text>`,
    ),
    `<text x="${(LEFT + WIDTH - RIGHT) / 2}" y="${HEIGHT - 4}" text-anchor="middle">${escapeHtml(xLabel)}</text>`,
    reference ? across(reference.y, 'reference') : '',
    ...series.map(({ points: line }, i) => {
      const dots =
        line.length > 40
          ? []
          : line.map(
              ([x, y]) => `<circle cx="${toX(x)}" cy="${toY(y)}" r="1.5"><title>${formatNumber(y)}</title></circle>`,
            );
      return `<g fill="none" ${stroke(i)}><polyline points="${line.map(([x, y]) => `${toX(x)},${toY(y)}`).join(' ')}"/>${dots.join('')}</g>`;
    }),
  ];
  const key = (style: string, name: string): string =>
    `<li><svg width="22" height="8"><line x2="22" y1="4" y2="4" ${style}/></svg> ${escapeHtml(name)}</li>`;
  const legend = [
    ...series.map(({ name }, i) => key(stroke(i), name)),
    reference ? key('class="reference"', reference.name) : '',
  ];
  return `<figure><figcaption>${escapeHtml(title)}</figcaption>
<svg class="plot" viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="${escapeHtml(title)}">${shapes.join('')}</svg>
<ul class="legend">${legend.join('')}</ul></figure>`;
}
