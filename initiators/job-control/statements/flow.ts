// Symbols, conditions and jumps.
import { holds, parseIf, parseOn, passes, type Test } from '../../../jcl/conditions.js';
import { CardError, didYouMean } from '../../../jcl/diagnostic.js';
import { type Operand, Operands } from '../../../jcl/operands.js';
import { SYMBOL_NAME, UndefinedSymbol } from '../../../jcl/symbols.js';
import { codePage } from '../../../records/code-page.js';
import type { Interpreter, StatementEntry } from '../interpreter.js';

const LONGEST_VALUE = 50;

export const fourDigits = (rc: number): string => String(rc).padStart(4, '0');

export function symbolName(operand: Operand): string {
  const name = operand.keyword ?? operand.text;
  return SYMBOL_NAME.test(name)
    ? name
    : operand.failAtKeyword(`${name || 'nothing'} is no symbol name: use 1 to 7 letters or digits, a letter first`);
}

function returnCode({ job }: Interpreter, name: string): string | undefined {
  return name === '$RC' ? fourDigits(job.rc) : name === '$MRC' ? fourDigits(job.maxRc) : undefined;
}

export function symbolValue(control: Interpreter, operand: Operand): string {
  if (operand.raw.length > LONGEST_VALUE) operand.string("a symbol's value", LONGEST_VALUE);
  return (operand.kind === 'word' ? returnCode(control, operand.text) : undefined) ?? operand.raw;
}

/** Text compares as the system's bytes do, with the shorter padded by blanks. */
export function isTrue(control: Interpreter, test: Test): boolean {
  const { subject, at } = test;
  const actual = returnCode(control, subject) ?? control.symbols.get(subject);
  if (actual === undefined)
    throw new UndefinedSymbol(
      `the symbol ${subject} is not defined${didYouMean(subject, control.symbols.names(), 'set it with SETPARM')}`,
      at,
    );
  const page = codePage(control.settings.codePage);
  return passes(test, actual, (a, b) =>
    Buffer.compare(page.encode(a.padEnd(b.length)), page.encode(b.padEnd(a.length))),
  );
}

export const FLOW_STATEMENTS: Record<string, StatementEntry> = {
  SETPARM: {
    summary: 'Sets symbols, for the JOB (this procedure level), the PWRJOB or the SYSTEM',
    run(control, statement) {
      const operands = new Operands(statement).atMost(1);
      const scope = operands.optional(0)?.oneOf(['JOB', 'PWRJOB', 'SYSTEM']) ?? 'JOB';
      const values = operands.all
        .filter(({ keyword }) => keyword)
        .map((operand) => [symbolName(operand), symbolValue(control, operand)]);
      if (values.length === 0) throw new CardError('SETPARM needs name=value', statement.at);
      if (scope === 'SYSTEM') control.state.change(({ symbols }) => Object.assign(symbols, Object.fromEntries(values)));
      const { symbols } = control.stream.level;
      for (const [name, value] of values) {
        if (scope === 'PWRJOB') control.entrySymbols.set(name, value);
        if (scope === 'JOB') symbols.set(name, Object.assign(symbols.get(name) ?? {}, { value }));
      }
    },
  },
  IF: {
    summary: 'Skips the next statement unless a condition on `$RC`, `$MRC` or a symbol holds',
    run: (control, { operands }) =>
      control.skipStatementUnless(holds(parseIf(operands), (test) => isTrue(control, test))),
  },
  ON: {
    summary: 'After each later step, jumps or continues on `$RC`, `$MRC`, `$ABEND` or `$CANCEL`',
    run: (control, { operands }) => control.watch(parseOn(operands)),
  },
  GOTO: {
    summary: 'Skips forward to a label at this procedure level, or to `$EOJ`',
    run(control, statement) {
      const operand = new Operands(statement, []).atMost(1).required(0, 'a label');
      control.goTo({ name: operand.name('a label'), at: operand.at });
    },
  },
};
