// The web console: its frame, and which view an address means.

import { render, type VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { PartitionView } from '../service/api.js';
import { status, submit, useLive } from './client.js';
import { Editor } from './editor.js';
import { Files, Records } from './files.js';
import { Night, OperatorConsole } from './operating.js';
import { Partitions, Queues } from './queues.js';
import { Viewer } from './viewer.js';

const TABS = {
  rdr: 'Reader',
  lst: 'List',
  pun: 'Punch',
  partitions: 'Partitions',
  editor: 'Editor',
  console: 'Console',
  night: 'Night',
  files: 'Files',
};

function useEvent<Value>(
  target: EventTarget,
  name: string,
  first: Value,
  valueIn = (event: Event): Value => (event as CustomEvent).detail,
): Value {
  const [value, setValue] = useState(first);
  useEffect(() => target.addEventListener(name, (event) => setValue(valueIn(event))), []);
  return value;
}

function viewAt([tab, ...parts]: string[], mayChange: boolean, partitions?: PartitionView[]): VNode {
  if (tab === 'view') return <Viewer queue={encodeURIComponent(parts[0])} job={encodeURIComponent(parts[1])} />;
  if (tab === 'records') return <Records name={parts[0]} kind={parts[1]} place={parts[2]} />;
  if (tab === 'partitions') return <Partitions partitions={partitions} />;
  if (tab === 'editor') return <Editor mayChange={mayChange} />;
  if (tab === 'console') return <OperatorConsole partitions={partitions} mayChange={mayChange} />;
  if (tab === 'night') return <Night />;
  return tab === 'files' ? <Files /> : <Queues queue={tab in TABS ? tab : 'lst'} mayChange={mayChange} />;
}

function WebConsole(): VNode {
  const here = (): string => location.hash.slice(1) || 'lst';
  const address = useEvent(window, 'hashchange', here(), here);
  const notice = useEvent(status, 'notice', { text: '', isError: false });
  const isConnected = useEvent(status, 'connection', true);
  const { right, partitions } = useLive<{ right: string; partitions: PartitionView[] }>('system').answer ?? {};
  const asks = partitions?.some(({ question }) => question);
  return (
    <>
      <header>
        <h1>vse-batch</h1>
        <nav aria-label="Views">
          {Object.entries(TABS).map(([tab, title], index) => (
            <a key={tab} href={`#${tab}`} title={`Alt+${index + 1}`} aria-current={tab === address && 'page'}>
              {title}
              {tab === 'console' && asks && <strong> asks</strong>}
            </a>
          ))}
        </nav>
        <output class={notice.isError ? 'bad' : 'good'}>{notice.text}</output>
        {right === 'read' && <span class="quiet">read only</span>}
      </header>
      {!isConnected && <p role="alert">The connection to the system is lost. What you see may be old. Trying again…</p>}
      <main key={address}>{viewAt(address.split('/').map(decodeURIComponent), right === 'change', partitions)}</main>
    </>
  );
}

addEventListener('keydown', ({ altKey, code }) => {
  const tab = altKey && Object.keys(TABS)[Number(code.replace('Digit', '')) - 1];
  if (tab) location.hash = tab;
});
addEventListener('dragover', (event) => event.preventDefault());
addEventListener(
  'drop',
  async (event) => {
    const files = [...(event.dataTransfer?.files ?? [])];
    if (files.length > 0) event.preventDefault();
    for (const file of files) await submit(file);
  },
  { capture: true },
);
render(<WebConsole />, document.body);
