import fs from 'node:fs';
import { messageOf, OperatingError } from '../../host/errors.js';
import type { Outcome } from '../../initiators/simulator/experiment.js';
import { escaped, ganttChart } from './gantt.js';
import type { Table } from './tables.js';
import { tablesOf } from './tables.js';

const STYLE = `body{font:15px/1.4 system-ui,sans-serif;max-width:1100px;margin:2em auto;padding:0 1em;color:#111;background:#fff}
h2{font-size:1.1em;margin-top:1.8em}table{border-collapse:collapse;font-size:13px}
th,td{padding:3px 16px 3px 0;text-align:left;border-bottom:1px solid #ddd}.warning{background:#fff3cd;padding:.5em}`;

function tableHtml({ title, rows }: Table): string {
  const row = (cells: string[], index: number): string =>
    `<tr>${cells.map((cell) => (index === 0 ? `<th>${escaped(cell)}</th>` : `<td>${escaped(cell)}</td>`)).join('')}</tr>`;
  return `<h2>${escaped(title)}</h2>\n<table>${rows.map(row).join('\n')}</table>`;
}

export const warningsOf = (outcomes: Outcome[]): string[] =>
  outcomes.flatMap(({ name, result }) =>
    result.warnings.map((warning) => `Warning: ${outcomes.length > 1 ? `in ${name}, ` : ''}${warning}.`),
  );

/** It loads nothing, so it can be mailed. */
function pageOf(title: string, outcomes: Outcome[]): string {
  const [night, ...others] = tablesOf(outcomes).map(tableHtml);
  const warnings = warningsOf(outcomes).map((warning) => `<p class="warning">${escaped(warning)}</p>`);
  return [
    `<!doctype html><html lang="en"><meta charset="utf-8"><title>${escaped(title)}</title><style>${STYLE}</style>`,
    `<h1>${escaped(title)}</h1>`,
    ...warnings,
    night,
    ganttChart(outcomes),
    ...others,
    '</html>\n',
  ].join('\n');
}

export function writeCharts(title: string, outcomes: Outcome[], { html, svg }: { html?: string; svg?: string }): void {
  for (const [path, content] of [
    [html, () => pageOf(title, outcomes)],
    [svg, () => ganttChart(outcomes)],
  ] as const) {
    try {
      if (path) fs.writeFileSync(path, content());
    } catch (error) {
      throw new OperatingError(`${path} cannot be written: ${messageOf(error)}`);
    }
  }
}
