/** Draws the ratios as bars on a logarithmic scale, where 1 is MariaDB. */
import type { Figure } from "./measure.ts";

const LABEL_WIDTH = 330;
const PIXELS_PER_DOUBLING = 70;
const ROW_HEIGHT = 24;
const TICKS = [0.5, 1, 2, 4, 8, 16];

function place(ratio: number): number {
  const shown = Math.min(Math.max(ratio, TICKS[0]), TICKS.at(-1)!);
  return Math.round(LABEL_WIDTH + PIXELS_PER_DOUBLING * Math.log2(shown / TICKS[0]));
}

function text(x: number, y: number, anchor: string, content: string): string {
  return `<text x="${x}" y="${y}" text-anchor="${anchor}">${content}</text>`;
}

export function drawChart(figures: readonly Figure[]): string {
  const height = (figures.length + 2) * ROW_HEIGHT;
  const width = place(Infinity) + 60;
  const grid = TICKS.flatMap((tick) => [
    `<path d="M${place(tick)} ${ROW_HEIGHT}V${height - ROW_HEIGHT / 2}" stroke="${
      tick === 1 ? "#333" : "#ddd"
    }"/>`,
    text(place(tick), ROW_HEIGHT - 8, "middle", tick === 1 ? "MariaDB" : `${tick}×`),
  ]);
  const bars = figures.flatMap(({ work, ratio }, row) => {
    const top = (row + 1) * ROW_HEIGHT + 6;
    const [left, right] = [place(Math.min(ratio, 1)), place(Math.max(ratio, 1))];
    const colour = ratio < 1 ? "#c0504d" : "#2f7fa8";
    return [
      text(LABEL_WIDTH - 10, top + 12, "end", work),
      `<rect x="${left}" y="${top}" width="${right - left}" height="16" fill="${colour}"/>`,
      text(right + 6, top + 12, "start", `${ratio.toFixed(2)}×`),
    ];
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" font-family="sans-serif" font-size="13">`,
    `<rect width="${width}" height="${height}" fill="white"/>`,
    ...grid,
    ...bars,
    "</svg>\n",
  ].join("\n");
}
