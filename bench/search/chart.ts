import { figure } from "../support/measure.ts";
import { type FilterTimes, methods } from "./filters.ts";

const colours = ["#0b7a5b", "#b3541e", "#8a6d00", "#3b62c4", "#8550a8"];
const [width, left, right, top, barHeight, gap] = [760, 110, 80, 64, 13, 14];

/** The six filters' times as bars on a logarithmic scale, in SVG. */
export function drawChart(size: number, times: FilterTimes): string {
  const decades = Math.ceil(Math.log10(Math.max(...[...times.values()].flat())));
  const lengthOf = (ms: number) =>
    Math.round((Math.log10(Math.max(ms, 1)) / decades) * (width - left - right));
  const groupHeight = methods.length * barHeight + gap;
  const bottom = top + times.size * groupHeight - gap / 2;
  const text = (x: number, y: number, words: string, more = "") =>
    `<text x="${x}" y="${y}" ${more}>${words}</text>`;

  const legend = methods.flatMap((method, at) => [
    `<rect x="${left + at * 120}" y="36" width="10" height="10" fill="${colours[at]}"/>`,
    text(left + at * 120 + 15, 45, method),
  ]);
  const grid = Array.from({ length: decades + 1 }, (_, power) => {
    const x = left + lengthOf(10 ** power);
    const label = text(x, bottom + 16, `${figure(10 ** power)} ms`, 'text-anchor="middle"');
    return `<path d="M${x} ${top - 6}V${bottom}" stroke="#d8d8d8"/>${label}`;
  });
  const bars = [...times].flatMap(([name, all], group) => {
    const y = top + group * groupHeight;
    return [
      text(left - 10, y + groupHeight / 2 - 2, name, 'text-anchor="end"'),
      ...all.map((ms, at) => {
        const bar = `x="${left}" y="${y + at * barHeight}" width="${lengthOf(ms)}" height="${barHeight - 2}"`;
        const label = text(
          left + lengthOf(ms) + 5,
          y + at * barHeight + 9,
          figure(ms),
          'font-size="11"',
        );
        return `<rect ${bar} fill="${colours[at]}"/>${label}`;
      }),
    ];
  });
  const title = `A page and an exact count over ${size.toLocaleString("en")} customers (log scale)`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${bottom + 28}" role="img" font-family="system-ui, sans-serif" font-size="12" fill="#222">`,
    `<title>${title}</title><rect width="100%" height="100%" fill="#fff"/>`,
    text(left, 22, title, 'font-size="14" font-weight="600"'),
    ...legend,
    ...grid,
    ...bars,
    "</svg>\n",
  ].join("\n");
}
