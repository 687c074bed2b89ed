// The small programs by which decks reach POWER and the console.

import { setTimeout as delay } from 'node:timers/promises';
import { OperatingError } from '../../host/errors.js';
import { CardQueue, jeclVerb, kindOf, LAST_TEXT_COLUMN } from '../../jcl/cards.js';
import type { Card, Position } from '../../jcl/diagnostic.js';
import { CardError, listingLines, startOf } from '../../jcl/diagnostic.js';
import { sublibraryName } from '../../jcl/jecl.js';
import { Operands } from '../../jcl/operands.js';
import { readCommand, readStatement } from '../../jcl/statement.js';
import type { StepContext } from '../../programs/step-context.js';
import type { Utility } from '../../programs/utility.js';
import { jobTitle } from '../../spool/console-log.js';
import { Spool } from '../../spool/spool.js';
import { enqueue, readDeck } from '../../spool/submit.js';
import type { ParsedCommand } from '../commands/table.js';
import { parseCommand } from '../commands/table.js';
import type { Interpreter, SystemProgram } from './interpreter.js';

const LONGEST_WAIT_SECONDS = 86_400;

/** A wrong PARM or card gives return code 8, with the reason; a check reports it. */
function utility(plan: (context: StepContext) => () => number | Promise<number>): Utility {
  return {
    run(context) {
      const report = (error: unknown): number => {
        if (!(error instanceof CardError || error instanceof OperatingError)) throw error;
        for (const line of error instanceof CardError ? listingLines('VB502I', error) : [`VB502I ${error.message}`])
          context.services.tell(line);
        return 8;
      };
      return Promise.resolve()
        .then(() => plan(context)())
        .catch(report);
    },
    check(context, inspection) {
      try {
        plan(context);
      } catch (error) {
        if (!(error instanceof CardError)) throw error;
        inspection.report(error);
      }
    },
  };
}

function parmPosition({ environment: { card } }: StepContext): Position {
  return { card, column: Math.max(1, card.text.search(/(?<=PARM=')/i) + 1) };
}

function* commandCards(context: StepContext): Generator<Card> {
  for (let card = context.controlCard(); card; card = context.controlCard()) if (kindOf(card) === 'command') yield card;
}

const waiter = (): Utility =>
  utility((context) => {
    const { parm } = context.environment;
    if (!/^ *\d*(\.\d+)? *$/.test(parm) || Number(parm) > LONGEST_WAIT_SECONDS)
      throw new CardError("IESWAIT takes its seconds as PARM='5'", parmPosition(context));
    return () => delay(1000 * Number(parm.trim() || 1), 0, { signal: context.services.signal });
  });

const attention = (control: Interpreter): Utility =>
  utility((context) => {
    const at = parmPosition(context);
    if (context.environment.parm.trim() === '') throw new CardError("DTRIATTN takes a command as PARM='command'", at);
    const command = parseCommand(readCommand(context.environment.parm, at), control.calendarRules);
    return () => {
      control.command(command);
      return 0;
    };
  });

/** What POWER's start-up has that means nothing here: every partition's devices are spooled. */
const IDLE_AUTOSTART = /^ *(SET |DEFINE |(FORMAT|READER|PRINTERS|PUNCHES)=|PSTART +RDR)/i;

const power = (control: Interpreter): Utility => {
  const parse = (context: StepContext): ParsedCommand[] =>
    [...commandCards(context)]
      .filter(({ text }) => !IDLE_AUTOSTART.test(text))
      .map((card) => parseCommand(readStatement(card, CardQueue.of([])), control.calendarRules));
  return {
    run(context) {
      for (const command of parse(context)) control.command(command);
      return 0;
    },
    check: parse,
  };
};

const inserter = (): Utility =>
  utility((context) => {
    const next = (): Card | undefined => context.services.anyCard();
    const cards: string[] = [];
    let card = next();
    for (; card && jeclVerb(card) !== 'END'; card = next())
      cards.push(({ $: '*', '#': '/' }[card.text[0]] ?? card.text.slice(0, 1)) + card.text.slice(1));
    if (!card) throw new CardError("IESINSRT's cards must end with * $$ END", startOf(context.environment.card));
    return () => {
      for (const each of cards) context.punch(each);
      return 0;
    };
  });

/** In a library, the cards that would end the member or its job are disguised. */
const undisguised = (card: Card): Card => ({
  ...card,
  text: card.text.replace(/^\$\$\$\$/, '* $$$$').replace(/^\$\$(?=\/[*&+])/, ''),
});

const loader = (control: Interpreter): Utility =>
  utility((context) => {
    let chain = control.chain('SOURCE');
    const loads = [...commandCards(context)].flatMap((card) => {
      const statement = readCommand(card.text.slice(0, LAST_TEXT_COLUMN), startOf(card));
      const operands = new Operands(statement, ['S', 'SUBLIB']);
      if (/^A(CC?(ESS)?)?$/.test(statement.verb))
        chain = [
          sublibraryName(
            operands.keyword('S') ?? operands.keyword('SUBLIB') ?? operands.required(0, 'S=library.sublibrary'),
          ),
        ];
      else if (statement.verb !== 'LOAD')
        throw new CardError('DTRIINIT takes ACCESS S=library.sublibrary, and LOAD name.type', statement.at);
      else return { chain, member: operands.atMost(1).required(0, 'a member') };
      return [];
    });
    return () => {
      const decks = loads.map(({ chain: searched, member }) => {
        const [name, type = 'Z'] = member.text.split('.');
        return [...(control.cardMember('member', searched, name, type, member.at)?.cards ?? [])].map(undisguised);
      });
      const spool = new Spool(control.home);
      try {
        for (const entry of enqueue(
          spool,
          decks.flatMap((cards) => readDeck(spool, cards, control.calendarRules)),
        ))
          context.services.tell(`VB503I ${jobTitle(entry)} IS IN THE READER QUEUE`);
        return 0;
      } finally {
        spool.close();
      }
    };
  });

const logLister = (control: Interpreter): Utility =>
  utility((context) => () => {
    context.print(`CONSOLE MESSAGES OF JOB ${control.job.name}`, '1');
    for (const line of control.job.messages) context.print(line);
    return 0;
  });

export const POWER_PROGRAMS: Record<string, SystemProgram> = {
  IPWPOWER: {
    summary:
      "Runs the commands of POWER's start-up procedure. Its SET, FORMAT, READER, PRINTERS, PUNCHES and PSTART RDR cards have no effect",
    of: power,
  },
  IESWAIT: { summary: 'Waits for the seconds in PARM', of: waiter },
  DTRIATTN: { summary: 'Issues the operator command in PARM', of: attention },
  IESINSRT: {
    summary: 'Punches its cards up to `* $$ END`, with `$` and `#` in column 1 as `*` and `/`',
    of: inserter,
  },
  DTRIINIT: { summary: 'Puts library members in the reader queue, by ACCESS and LOAD cards', of: loader },
  LISTLOG: { summary: "Prints the job's console messages", of: logLister },
};
