// IEFBR14, IEBGENER and IEBCOPY.

import { basename } from 'node:path';
import { OperatingError } from '../../host/errors.js';
import type { Card, Position } from '../../jcl/diagnostic.js';
import { CardError, startOf } from '../../jcl/diagnostic.js';
import { JoinedCards } from '../../jcl/source.js';
import { Parameter } from '../../jcl/zos/parameter.js';
import { ddMissing } from '../files/file-request.js';
import { openFile } from '../files/open-file.js';
import { IgnoredFile } from '../files/unit-record-files.js';
import { formatLike } from '../idcams/repro.js';
import { memberChunks, type Sublibrary } from '../library/sublibrary.js';
import type { StepContext } from '../step-context.js';
import type { Utility } from '../utility.js';
import { ControlCard, cardUtility } from './card-utility.js';

export const iefbr14: Utility = { run: () => 0, check() {} };

export const iebgener = cardUtility(function* (context, cards) {
  for (const card of cards)
    new ControlCard(card).refuse("IEBGENER's editing", '', 'give SYSIN DD DUMMY, or use SORT with OUTREC');
  yield {
    run() {
      const input = openFile(context, 'SYSUT1', { mode: 'input' });
      const output = openFile(context, 'SYSUT2', {
        mode: 'output',
        fallbackFormat: input instanceof IgnoredFile ? undefined : formatLike(input),
      });
      let count = 0;
      for (const record of input) {
        output.put(record);
        count++;
      }
      output.close();
      context.print(`IEB147I END OF JOB: ${count} RECORDS COPIED`);
    },
  };
}, 12);

interface Copy {
  from: string[];
  to: string;
  replaces: boolean;
  selected: { name: string; newName?: string; replaces: boolean }[];
  excluded: string[];
}

export function librariesOf(context: StepContext, name: string): Sublibrary[] {
  const label = context.label(name);
  if (!label) throw ddMissing(context, name);
  return (label.kind === 'dd' && label.parts ? label.parts : [label]).map((part) => {
    if (part.kind === 'dd' && part.library) return context.libraries.require(part.library);
    throw new OperatingError(`${name} must be a library here: unloaded libraries are not supported`);
  });
}

function copyMembers(context: StepContext, { from, to, replaces, selected, excluded }: Copy): void {
  const [target] = librariesOf(context, to);
  const members = from.flatMap((name) => librariesOf(context, name)).flatMap((library) => library.members());
  const absent = selected.find(({ name }) => !members.some((member) => member.name === name));
  if (absent) throw new OperatingError(`IEB177I MEMBER ${absent.name} NOT FOUND`);
  for (const member of members) {
    const choice = selected.find(({ name }) => name === member.name);
    if (excluded.includes(member.name) || (selected.length > 0 && !choice)) continue;
    const name = choice?.newName ?? member.name;
    const isKept = target.find(name, member.type) && !(replaces || choice?.replaces);
    if (!isKept) {
      target.refuseLocked({ name, type: member.type });
      target.store(
        basename(member.path).replace(/^[^.]+/, name),
        Buffer.concat([...memberChunks(member)].map((chunk) => Buffer.from(chunk))),
      );
    }
    context.print(
      isKept
        ? `IEB1067I ${name} IS THERE ALREADY, AND IS NOT REPLACED`
        : `IEB154I ${name} HAS BEEN SUCCESSFULLY COPIED`,
    );
  }
}

/** A statement is a label or a blank, a verb, and operands that go on after a comma. */
function* statementsOn(cards: Iterable<Card>): Generator<{ verb: string; parameters: Parameter[]; at: Position }> {
  let open: { verb: string; operands: JoinedCards; at: Position } | undefined;
  for (const card of cards) {
    const [head, verb = '', operands = ''] = (open ? /^ *()(\S*)/ : /^\S* +(\S+) *(\S*)/).exec(
      card.text.slice(0, 71),
    ) ?? [''];
    open ??= { verb: verb.toUpperCase(), operands: new JoinedCards(), at: startOf(card) };
    open.operands.append(operands, card, head.length - operands.length + 1);
    if (operands.endsWith(',')) continue;
    yield { ...open, parameters: Parameter.allIn(open.operands) };
    open = undefined;
  }
  if (open) throw new CardError('the statement ends with a comma', open.at);
}

function* copiesIn(cards: Iterable<Card>): Generator<Copy> {
  let copy: Copy | undefined;
  for (const { verb, parameters, at } of statementsOn(cards)) {
    const items = (...keywords: string[]): Parameter[] =>
      parameters.find(({ keyword }) => keywords.includes(keyword))?.items ?? [];
    if (/^(C|COPY|COPYMOD|COPYGRP)$/.test(verb)) {
      if (copy) yield copy;
      const [inputs, [output]] = [items('INDD', 'I'), items('OUTDD', 'O')];
      if (!output || inputs.length === 0) throw new CardError('COPY needs OUTDD= and INDD=', at);
      copy = {
        from: inputs.map((input) => input.items[0].name()),
        to: output.name(),
        replaces: inputs.some((input) => input.item(1)?.text === 'R'),
        selected: [],
        excluded: [],
      };
    } else if (copy && /^S(ELECT)?$/.test(verb))
      copy.selected.push(
        ...items('MEMBER', 'M').map((each) => ({
          name: each.items[0].name(),
          newName: each.item(1)?.name(),
          replaces: each.item(2)?.text === 'R',
        })),
      );
    else if (copy && /^E(XCLUDE)?$/.test(verb)) copy.excluded.push(...items('MEMBER', 'M').map((each) => each.name()));
    else throw new CardError(`IEBCOPY's ${verb} is not supported here: write COPY, then SELECT or EXCLUDE`, at);
  }
  yield copy ?? { from: ['SYSUT1'], to: 'SYSUT2', replaces: false, selected: [], excluded: [] };
}

export const iebcopy = cardUtility((context, cards) =>
  Array.from(copiesIn(cards), (copy) => ({ run: () => copyMembers(context, copy) })),
);
