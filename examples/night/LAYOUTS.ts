// The records of a wholesaler of bicycle parts. Money is in cents.
import type { Fields } from 'vse-batch';

export const CUSTOMER = {
  id: { type: 'text', length: 6 },
  name: { type: 'text', length: 24 },
  limit: { type: 'packed', length: 5 },
  balance: { type: 'packed', length: 5 },
} as const satisfies Fields;

export const PRODUCT = {
  id: { type: 'text', length: 4 },
  name: { type: 'text', length: 20 },
  price: { type: 'packed', length: 4 },
  stock: { type: 'binary', length: 4 },
} as const satisfies Fields;

export const ORDER = {
  customer: { type: 'text', length: 6 },
  number: { type: 'zoned', length: 6, unsigned: true },
  product: { type: 'text', length: 4 },
  quantity: { type: 'zoned', length: 4 },
} as const satisfies Fields;

export const POSTING = { ...ORDER, amount: { type: 'packed', length: 5 } } as const satisfies Fields;

export function money(cents: bigint): string {
  return `${(cents / 100n).toLocaleString('en')}.${String(cents % 100n).padStart(2, '0')}`;
}
