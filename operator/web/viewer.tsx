// A listing of any length: only the rows in sight are fetched and drawn.

import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { Outline } from '../service/listing.js';
import { announce, call, useLive } from './client.js';
import { Button } from './table.js';

const ROW_PIXELS = 18;
const BLOCK_ROWS = 500;
const BLOCKS_KEPT = 40;
/** Browsers make nothing taller, so a longer listing scrolls by more than a row's height. */
const TALLEST_PIXELS = 15_000_000;

/** Gives a row if it has come. `version` changes when the listing grows. */
function useRows(path: string, first: number, count: number, version?: number): (row: number) => string | undefined {
  const blocks = useRef(new Map<number, { rows?: string[]; version?: number }>()).current;
  const [, redraw] = useState({});
  for (
    let number = Math.floor(Math.max(0, first - count) / BLOCK_ROWS);
    number * BLOCK_ROWS < first + 2 * count;
    number++
  ) {
    const old = blocks.get(number);
    if (old && old.version === version) continue;
    const block = { ...old, version };
    if (blocks.set(number, block).size > BLOCKS_KEPT) blocks.delete(blocks.keys().next().value as number);
    call<{ rows: string[] }>('GET', `${path}/rows?from=${number * BLOCK_ROWS}&count=${BLOCK_ROWS}`).then(
      ({ rows }) => redraw(Object.assign(block, { rows })),
      () => blocks.delete(number),
    );
  }
  return (row) => blocks.get(Math.floor(row / BLOCK_ROWS))?.rows?.[row % BLOCK_ROWS];
}

function marked(text: string, sought: string): (string | VNode)[] {
  const at = sought ? text.toUpperCase().indexOf(sought.toUpperCase()) : -1;
  return at < 0
    ? [text]
    : [
        text.slice(0, at),
        <mark key="found">{text.slice(at, at + sought.length)}</mark>,
        text.slice(at + sought.length),
      ];
}

export function Viewer({ queue, job }: { queue: string; job: string }): VNode {
  const path = `queues/${queue}/${job}`;
  const { answer: outline, error } = useLive<Outline>(`${path}/outline`);
  const scroller = useRef<HTMLElement>(null);
  const [first, setFirst] = useState(0);
  const [chosen, setChosen] = useState(-1);
  const [sought, setSought] = useState('');
  const [follows, setFollows] = useState(true);
  const sight = Math.floor((scroller.current?.clientHeight ?? innerHeight) / ROW_PIXELS);
  const { rows = sight, pages = [], steps = [], firstError, isGrowing } = outline ?? {};
  const rowAt = useRows(path, first, sight, outline?.rows);
  const lastFirst = Math.max(0, rows - sight + 1);
  const pixelsARow = Math.min(ROW_PIXELS, TALLEST_PIXELS / rows);
  const show = (row: number, above = 3): void => {
    scroller.current?.scrollTo({ top: Math.ceil(Math.max(0, row - above) * pixelsARow) });
    setChosen(row);
  };
  const jump = (row: number, above?: number): void => {
    setFollows(false);
    show(row, above);
  };
  useEffect(() => scroller.current?.focus(), []);
  const hasGrown = useRef(false);
  useEffect(() => {
    hasGrown.current ||= Boolean(isGrowing);
    if (follows && hasGrown.current) show(rows);
  }, [rows, follows]);
  const page = pages.findLastIndex((row) => row <= Math.max(first, chosen < first + sight ? chosen : 0));
  const find = async (event: SubmitEvent): Promise<void> => {
    event.preventDefault();
    const { row } = await call<{ row: number | null }>(
      'GET',
      `${path}/find?${new URLSearchParams({ text: sought, from: String(chosen + 1) })}`,
    );
    if (row === null) announce(`“${sought}” is not in this listing.`, true);
    else jump(row);
  };
  const pageStarts = new Set(pages.slice(Math.max(0, page - sight), page + sight));
  const shown = Array.from({ length: Math.max(0, Math.min(sight + 1, rows - first)) }, (_, index) => first + index);
  return (
    <>
      <div class="tools">
        <h2>{outline?.name ?? error}</h2>
        <form onSubmit={find}>
          <input
            type="search"
            aria-label="Search"
            placeholder="Search, and Enter for the next"
            size={28}
            onInput={({ currentTarget }) => setSought(currentTarget.value)}
          />
        </form>
        {pages.length > 0 && (
          <label>
            page{' '}
            <input
              type="number"
              min={1}
              max={pages.length}
              value={page + 1}
              onChange={({ currentTarget }) => jump(pages[currentTarget.valueAsNumber - 1] ?? 0, 0)}
            />{' '}
            of {pages.length}
          </label>
        )}
        {firstError !== undefined && <Button on={() => jump(firstError)}>First error</Button>}
        {isGrowing && (
          <label>
            <input type="checkbox" checked={follows} onChange={() => setFollows(!follows)} /> follow
          </label>
        )}
        <a href={`/api/${path}/text`}>Text</a>
        <a href={`/api/${path}/pdf`}>PDF</a>
      </div>
      <div class="split">
        <nav aria-label="Steps">
          {steps.map(({ row, title, rc }) => (
            <Button key={`${row} ${title}`} on={() => jump(row, 0)}>
              {title}{' '}
              {rc !== undefined && (
                <span class={rc === null || rc > 4 ? 'bad' : rc > 0 ? 'warning' : 'good'}>
                  {rc === null ? 'failed' : `RC ${rc}`}
                </span>
              )}
            </Button>
          ))}
        </nav>
        <section
          class="listing"
          aria-label="Listing"
          ref={scroller}
          // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard scrolls only what has the focus.
          tabIndex={0}
          onWheel={({ deltaY }) => deltaY < 0 && setFollows(false)}
          onScroll={({ currentTarget }) =>
            setFirst(Math.min(lastFirst, Math.floor(currentTarget.scrollTop / pixelsARow)))
          }
        >
          <div style={{ height: `${(sight + 1) * ROW_PIXELS + lastFirst * pixelsARow}px` }}>
            <div class="rows">
              {shown.map((row) => (
                <div
                  key={row}
                  data-row={row + 1}
                  class={`${row === chosen ? 'chosen' : ''} ${pageStarts.has(row) && row > 0 ? 'page' : ''}`}
                >
                  {marked(rowAt(row) ?? '', sought)}
                </div>
              ))}
            </div>
          </div>
        </section>
      </div>
    </>
  );
}
