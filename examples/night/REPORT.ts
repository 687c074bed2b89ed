// Prints every customer's balance, with a heading on each page.
import type { Step } from 'vse-batch';
import { CUSTOMER, money } from './LAYOUTS.js';

const HEADING_LINES = 4;

export default function report(step: Step): void {
  const layout = step.layout(CUSTOMER);
  const perPage = step.linesPerPage - HEADING_LINES;
  let [count, total] = [0, 0n];

  for (const record of step.open('CUSTOMR', { mode: 'input' })) {
    if (count % perPage === 0) {
      step.print(`CUSTOMER BALANCES ON ${step.job.date}${`PAGE ${count / perPage + 1}`.padStart(27)}`, 'page');
      step.print('ID      NAME                          BALANCE  CREDIT LEFT', 'double');
      step.print();
    }
    const { id, name, balance, limit } = layout.read(record);
    step.print(`${id}  ${name.padEnd(24)}${money(balance).padStart(13)}${money(limit - balance).padStart(13)}`);
    count++;
    total += balance;
  }

  step.print(`${`${count} CUSTOMERS OWE`.padEnd(32)}${money(total).padStart(13)}`, 'double');
}
