import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { FileRow } from '../commands/files.js';
import { useLive } from './client.js';
import { Button, Table } from './table.js';

const PAGE_RECORDS = 100;

interface Holdings {
  volumes: { volser: string; type: string; address: string }[];
  catalogs: string[];
  files: FileRow[];
}

export function Files(): VNode {
  const { volumes = [], catalogs = [], files } = useLive<Holdings>('files', false).answer ?? {};
  const [place, setPlace] = useState('');
  const [name, setName] = useState('');
  const link = (file: FileRow): string =>
    `#records/${[file.name, catalogs.includes(file.place) ? 'catalog' : 'volume', file.place].map(encodeURIComponent).join('/')}`;
  return (
    <div class="split">
      <nav aria-label="Volumes and catalogs">
        <Button on={() => setPlace('')}>Everywhere</Button>
        {volumes.map(({ volser, type, address }) => (
          <Button key={volser} on={() => setPlace(volser)}>
            {volser}{' '}
            <span class="quiet">
              {type} at {address}
            </span>
          </Button>
        ))}
        {catalogs.map((catalog) => (
          <Button key={catalog} on={() => setPlace(catalog)}>
            {catalog}
          </Button>
        ))}
      </nav>
      <div>
        <div class="tools">
          <label>
            name <input type="search" onInput={({ currentTarget }) => setName(currentTarget.value.toUpperCase())} />
          </label>
        </div>
        <Table
          heading={['File', 'Kind', 'Place', 'Records', 'Length', 'Tracks']}
          empty="No file is here."
          rows={files
            ?.filter((file) => file.name.includes(name) && file.place === (place || file.place))
            .map((file) => [
              link(file),
              <a key="name" href={link(file)}>
                {file.name}
              </a>,
              file.kind,
              file.place,
              file.records,
              file.recordLength,
              file.tracks,
            ])}
        />
      </div>
    </div>
  );
}

/** Each byte's two digits stand below it. */
const digitRows = (hex: string): string => `\n${hex.replace(/(.)./g, '$1')}\n${hex.replace(/.(.)/g, '$1')}\n`;

export function Records({ name, kind, place }: Record<'name' | 'kind' | 'place', string>): VNode {
  const [{ from, key }, setStart] = useState({ from: 0, key: '' });
  const [showsHex, setShowsHex] = useState(false);
  const query = new URLSearchParams({ [kind]: place, key, from: String(from), count: String(PAGE_RECORDS) });
  const { answer, error } = useLive<{ records: { text: string; hex: string }[] }>(
    `files/${encodeURIComponent(name)}/records?${query}`,
    false,
  );
  const records = answer?.records ?? [];
  return (
    <>
      <div class="tools">
        <h2>{name}</h2>
        <label>
          <input type="checkbox" onChange={() => setShowsHex(!showsHex)} /> hex
        </label>
        {kind === 'catalog' && (
          <label>
            from key <input onChange={({ currentTarget }) => setStart({ from: 0, key: currentTarget.value })} />
          </label>
        )}
        {from > 0 && <Button on={() => setStart({ from: from - PAGE_RECORDS, key })}>Earlier</Button>}
        {records.length === PAGE_RECORDS && (
          <Button on={() => setStart({ from: from + PAGE_RECORDS, key })}>Later</Button>
        )}
      </div>
      <pre class="log">
        {error ?? records.map(({ text, hex }) => text + (showsHex ? digitRows(hex) : '')).join('\n')}
      </pre>
    </>
  );
}
