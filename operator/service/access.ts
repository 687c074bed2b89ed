// Who may use the listeners: the holders of the two tokens.

import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import fs from 'node:fs';
import { OperatingError } from '../../host/errors.js';
import type { Home } from '../../host/home.js';
export type Right = 'read' | 'change';

const FILES: Record<Right, string> = { change: 'token', read: 'token-read' };
const SHORTEST_TOKEN = 16;

const digestOf = (text: string): Buffer => createHash('sha256').update(text).digest();

export function tokenOf(home: Home, right: Right): string {
  const path = home.path(FILES[right]);
  home.withLock('tokens', () => {
    if (!fs.existsSync(path))
      fs.writeFileSync(path, `${randomBytes(24).toString('hex')}\n`, { mode: 0o600, flush: true });
  });
  fs.chmodSync(path, 0o600);
  const token = fs.readFileSync(path, 'utf8').trim();
  if (token.length < SHORTEST_TOKEN)
    throw new OperatingError(`${path} has under ${SHORTEST_TOKEN} characters: delete it, and a new token is made`);
  return token;
}

/** A browser sends its cookies to every port of a host, so a cookie is not the token itself. */
export const cookieFor = (token: string): string => digestOf(`cookie ${token}`).toString('hex');

export class Access {
  private readonly tokens: [Right, string][];

  constructor(home: Home) {
    this.tokens = (['change', 'read'] as const).map((right) => [right, tokenOf(home, right)]);
  }

  rightOf(secret: string, isCookie = false): Right | undefined {
    return this.tokens.filter(([, token]) =>
      timingSafeEqual(digestOf(secret), digestOf(isCookie ? cookieFor(token) : token)),
    )[0]?.[0];
  }
}
