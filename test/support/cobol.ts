import { expect, test } from 'vitest';
import { cards, lacks } from './system.js';

export const needsCobol = test.skipIf(lacks('cobc'));

/** Lines go to column 8, or comments to 7, and long ones are folded. */
export const fixedForm = (text) =>
  text
    .split('\n')
    .flatMap((line) => line.trim().match(/\S.{0,62}(?= |$)(?<=^[^']*('[^']*'[^']*)*)/g) ?? [])
    .map((line) => ' '.repeat(line[0] === '*' ? 6 : 7) + line)
    .join('\n');

export function program({
  name = 'TEST',
  names = '',
  select = '',
  files = '',
  storage = '',
  linkage = '',
  using = '',
  code,
}) {
  return fixedForm(`
    IDENTIFICATION DIVISION.
    PROGRAM-ID. ${name}.
    ${names || select ? 'ENVIRONMENT DIVISION.' : ''}
    ${names && `CONFIGURATION SECTION. SPECIAL-NAMES. ${names}`}
    ${select && `INPUT-OUTPUT SECTION. FILE-CONTROL.\n${select}`}
    DATA DIVISION.
    ${files && `FILE SECTION.\n${files}`}
    WORKING-STORAGE SECTION.
    ${storage}
    ${linkage && `LINKAGE SECTION.\n${linkage}`}
    PROCEDURE DIVISION${using && ` USING ${using}`}.
    ${code}`);
}

/** Compiles, links and runs. `output` is what follows the last EXEC, up to its return code. */
export async function go(system, parts, { labels = '', parm = '', data = '', compiler = 'IGYCRCTL' } = {}) {
  const ran = await system.run(
    `// JOB GO\n// OPTION LINK\n// EXEC ${compiler}\n${program(parts)}\n/*\n// EXEC LNKEDT\n${labels && cards(labels)}// EXEC ,PARM='${parm}'\n${data && `${data}\n/*\n`}/&`,
  );
  expect(
    ran.codes.slice(0, 2).every((rc) => rc <= 4),
    ran.listing,
  ).toBe(true);
  return { ...ran, output: ran.listing.split(/\/\/ EXEC ,.*\n/)[1].split(/\n?(1S55I|1S78I)/)[0] };
}

export const define = (system, name, operands) =>
  system.idcams(`DEFINE CLUSTER (NAME(${name}) VOLUMES(DOSRES) TRACKS(2 2) -\n ${operands})`);
