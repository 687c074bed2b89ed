// Calls to the API, and what every view shares: the notice, and whether the system answers.

import { useEffect, useState } from 'preact/hooks';

const POLL_MS = 1000;

export const status = new EventTarget();

export const announce = (text: string, isError = false): boolean =>
  status.dispatchEvent(new CustomEvent('notice', { detail: { text, isError } }));

export async function call<Answer>(method: string, path: string, body?: BodyInit): Promise<Answer> {
  const response = await fetch(`/api/${path}`, { method, body, signal: AbortSignal.timeout(30_000) }).catch(
    () => undefined,
  );
  status.dispatchEvent(new CustomEvent('connection', { detail: response !== undefined }));
  if (!response) throw new Error('The system does not answer.');
  if (response.status === 401) location.assign('/signin');
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

/** Does something, and says how it went. */
export function act<Answer>(work: Promise<Answer>, said: (answer: Answer) => string): Promise<unknown> {
  return work.then(
    (answer) => announce(said(answer)),
    (error) => announce(error.message, true),
  );
}

/** Asks again every second, and after each notice. */
export function useLive<Answer>(path: string, repeats = true): { answer?: Answer; error?: string } {
  const [state, setState] = useState<{ answer?: Answer; error?: string }>({});
  useEffect(() => {
    let [timer, turn] = [0, 0];
    const ask = async (): Promise<void> => {
      const own = ++turn;
      clearTimeout(timer);
      const next = await call<Answer>('GET', path).then(
        (answer) => ({ answer, error: undefined }),
        ({ message }) => ({ error: message }),
      );
      if (own !== turn) return;
      setState((old) => ({ ...old, ...next }));
      if (repeats) timer = window.setTimeout(ask, POLL_MS);
    };
    ask();
    status.addEventListener('notice', ask);
    return () => {
      turn++;
      clearTimeout(timer);
      status.removeEventListener('notice', ask);
    };
  }, [path]);
  return state;
}

export const submit = (deck: BodyInit): Promise<unknown> =>
  act(call<{ entries: { name: string; number: number }[] }>('POST', 'jobs', deck), ({ entries }) =>
    entries.map(({ name, number }) => `${name} is job ${number}.`).join(' '),
  );
