import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { PlannedRun } from '../../spool/night/plan.js';
import type { PartitionView } from '../service/api.js';
import { act, call, useLive } from './client.js';
import { Table } from './table.js';

function CommandLine({ label, prefix = '' }: { label: string; prefix?: string }): VNode {
  const past = useRef({ commands: [] as string[], place: 0 }).current;
  const onKeyDown = (event: KeyboardEvent): void => {
    const input = event.target as HTMLInputElement;
    const move = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    if (move) {
      past.place = Math.max(0, Math.min(past.commands.length, past.place + move));
      input.value = past.commands[past.place] ?? '';
    }
    if (event.key !== 'Enter' || prefix + input.value === '') return;
    act(call<{ lines: string[] }>('POST', 'console', JSON.stringify({ command: prefix + input.value })), () => '');
    past.place = past.commands.push(input.value);
    input.value = '';
  };
  return (
    <label class="command">
      {label} <input onKeyDown={onKeyDown} spellcheck={false} />
    </label>
  );
}

export function OperatorConsole({
  partitions = [],
  mayChange,
}: {
  partitions?: PartitionView[];
  mayChange: boolean;
}): VNode {
  const text = useLive<{ lines: string[] }>('console').answer?.lines.join('\n');
  const log = useRef<HTMLPreElement>(null);
  useEffect(() => log.current?.scrollTo({ top: log.current.scrollHeight }), [text]);
  return (
    <>
      <pre class="log" role="log" ref={log}>
        {text}
      </pre>
      {mayChange &&
        partitions.map(
          ({ partition, question }) =>
            question && (
              <CommandLine
                key={question.replyId}
                label={`${partition} asks: ${question.text}`}
                prefix={`${question.replyId} `}
              />
            ),
        )}
      {mayChange && <CommandLine label="Command" />}
    </>
  );
}

export function Night(): VNode {
  const { answer } = useLive<{ runs: PlannedRun[] }>('plan');
  const [hasChart, setHasChart] = useState(true);
  return (
    <>
      <h2>The plan</h2>
      <Table
        heading={['Not before', 'Job', 'Number', 'Class', 'State', 'After', 'Why']}
        empty="Nothing is planned."
        rows={answer?.runs.map((run) => [
          `${run.number} ${run.at}`,
          new Date(run.at).toLocaleString(),
          run.name,
          run.number,
          run.class,
          run.state,
          run.after.join(', '),
          run.reason,
        ])}
      />
      <h2>The last night</h2>
      {hasChart ? (
        <img src="/api/night.svg" alt="A Gantt chart of the last night" onError={() => setHasChart(false)} />
      ) : (
        <p class="quiet">No job has run.</p>
      )}
    </>
  );
}
