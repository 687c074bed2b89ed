// Posts the day's orders. The three clusters commit together when it returns, or not at all.
import type { Step } from 'vse-batch';
import { CUSTOMER, money, ORDER, POSTING, PRODUCT } from './LAYOUTS.js';

export default function post(step: Step): number {
  const layouts = {
    customer: step.layout(CUSTOMER),
    product: step.layout(PRODUCT),
    order: step.layout(ORDER),
    posting: step.layout(POSTING),
  };
  const customers = step.open('CUSTOMR', { mode: 'update' });
  const products = step.open('PRODUCT', { mode: 'update' });
  const journal = step.open('JOURNAL', { mode: 'output' });
  let [posted, refused, total] = [0, 0, 0n];

  for (const record of step.open('ORDERS', { mode: 'input' })) {
    const order = layouts.order.read(record);
    const [customer, product] = [customers.get(order.customer), products.get(order.product)];
    if (!customer || !product) throw new Error(`order ${order.number} names an unknown customer or product`);
    const { balance, limit, name } = layouts.customer.read(customer);
    const { price, stock } = layouts.product.read(product);
    const amount = price * order.quantity;
    if (balance + amount > limit) {
      step.print(`ORDER ${order.number} OF ${name} IS OVER THE CREDIT LIMIT`);
      refused++;
      continue;
    }
    customers.update(layouts.customer.write(customer, { balance: balance + amount }));
    products.update(layouts.product.write(product, { stock: stock - order.quantity }));
    journal.put(layouts.posting.create({ ...order, amount }));
    posted++;
    total += amount;
  }

  step.print(`${posted} ORDERS POSTED FOR ${money(total)}, ${refused} REFUSED`, 'double');
  return refused > 0 ? 4 : 0;
}
