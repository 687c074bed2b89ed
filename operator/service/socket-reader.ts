// A deck is all that a client sends. It is answered with its job numbers.

import { createServer, type Server } from 'node:net';
import { messageOf, OperatingError } from '../../host/errors.js';
import type { Spool } from '../../spool/spool.js';
import { queuedLine } from '../jobs.js';
import { admission, refuseHalfDeck, submitDeck, wholeOf } from './listening.js';

export function socketReader(spool: Spool): Server {
  const admits = admission('vse: there are too many connections. Try again\n');
  return createServer({ allowHalfOpen: true }, async (socket) => {
    if (!admits(socket)) return;
    try {
      const deck = await wholeOf(socket);
      // It has no login, and a web page can make a browser post to a port.
      if (/^[A-Z]+ \S+ HTTP\//.test(deck.toString('latin1', 0, 8192)))
        throw new OperatingError('this is a card reader, and no web server');
      refuseHalfDeck(spool, deck);
      socket.end(
        submitDeck(spool, 'the socket reader', deck)
          .map((entry) => `${queuedLine(entry)}\n`)
          .join(''),
      );
    } catch (error) {
      socket.end(`vse: ${messageOf(error)}\n`, () => socket.destroy());
    }
  });
}
