// Makes the example's data, the same each time. PARM says which file.
import type { Step } from 'vse-batch';
import { CUSTOMER, ORDER, PRODUCT } from './LAYOUTS.js';

const TOWNS = ['ALDER', 'BIRCH', 'CEDAR', 'ELM', 'HAZEL', 'LARCH', 'MAPLE', 'OAK', 'ROWAN', 'WILLOW'];
const SHOPS = ['CYCLES', 'BIKE WORKS', 'WHEELS', 'VELO', 'PEDAL CO', 'REPAIRS'];
const PARTS = ['CHAIN', 'SADDLE', 'TYRE', 'INNER TUBE', 'BRAKE PADS', 'PEDALS', 'BELL', 'FRONT LAMP'];
const CUSTOMERS = TOWNS.length * SHOPS.length;
const ORDERS = 500;

const customerId = (index: number): string => `C${String(index + 1).padStart(5, '0')}`;
const productId = (index: number): string => `P${String(index + 1).padStart(3, '0')}`;

let seed = 1;

function randomBelow(limit: number): number {
  seed = (seed * 48271) % 2147483647;
  return seed % limit;
}

function* records(step: Step): Generator<Buffer> {
  const [customer, product, order] = [step.layout(CUSTOMER), step.layout(PRODUCT), step.layout(ORDER)];
  for (let index = 0; step.parm === 'CUSTOMERS' && index < CUSTOMERS; index++) {
    const name = `${TOWNS[index % TOWNS.length]} ${SHOPS[Math.floor(index / TOWNS.length)]}`;
    yield customer.create({ id: customerId(index), name, limit: 400_000n, balance: BigInt(randomBelow(50_000)) });
  }
  for (const [index, name] of step.parm === 'PRODUCTS' ? PARTS.entries() : []) {
    yield product.create({ id: productId(index), name, price: BigInt(450 + randomBelow(4000)), stock: 5000n });
  }
  for (let number = 1n; step.parm === 'ORDERS' && number <= ORDERS; number++) {
    const [who, what] = [customerId(randomBelow(CUSTOMERS)), productId(randomBelow(PARTS.length))];
    yield order.create({ customer: who, number, product: what, quantity: BigInt(1 + randomBelow(20)) });
  }
}

export default function makeData(step: Step): void {
  const output = step.open('OUTPUT', { mode: 'output' });
  for (const record of records(step)) output.put(record);
}
