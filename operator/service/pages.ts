// The web console's own files, and signing in.

import fs from 'node:fs';
import { installedPath } from '../../host/installation.js';
import { cookieFor } from './access.js';
import type { Call, Route } from './http.js';
import { bodyOf, cookieName, Reply } from './http.js';

const HTML = 'text/html; charset=utf-8';

const page = (body: string): string =>
  `<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width"><link rel="icon" href="data:,"><title>vse-batch</title>${body}</html>`;

const signInPage = (status: number, note = ''): Reply =>
  new Reply(
    HTML,
    page(`<body style="font: 16px system-ui; max-width: 32em; margin: 20vh auto"><h1>vse-batch</h1>
<form method="post" action="/signin"><p><label>Token <input name="token" type="password" size="40" autofocus></label> <button>Sign in</button></p></form>
<p>${note} It is in the file <code>token</code> in the system folder.</p>`),
    status,
  );

function signIn({ access, request, origin }: Call, token: string | null): Reply {
  if (token === null) return signInPage(200);
  if (!access.rightOf(token.trim())) return signInPage(401, 'That is not the token.');
  const cookie = `${cookieName(request)}=${cookieFor(token.trim())}; Path=/; HttpOnly; SameSite=Strict${origin.startsWith('https') ? '; Secure' : ''}`;
  return new Reply(HTML, '', 303, { 'set-cookie': cookie, location: '/' });
}

const shipped = (name: string, type: string): Route => ({
  at: `GET /${name}`,
  answer: () => new Reply(type, fs.readFileSync(installedPath('dist', 'web', name))),
});

export const PAGE_ROUTES: Route[] = [
  { at: 'GET /signin', needs: 'nothing', answer: (call) => signIn(call, call.query.get('token')) },
  {
    at: 'POST /signin',
    needs: 'nothing',
    answer: async (call) => signIn(call, new URLSearchParams(String(await bodyOf(call, 4096))).get('token')),
  },
  {
    at: 'GET /',
    needs: 'nothing',
    answer: ({ right }) =>
      right
        ? new Reply(
            HTML,
            page('<link rel="stylesheet" href="/console.css"><script type="module" src="/console.js"></script>'),
          )
        : signInPage(401),
  },
  shipped('console.js', 'text/javascript; charset=utf-8'),
  shipped('console.css', 'text/css; charset=utf-8'),
];
