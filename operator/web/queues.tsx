import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { PartitionView, ShownEntry } from '../service/api.js';
import { act, call, useLive } from './client.js';
import { Button, Table } from './table.js';

function Alteration({ entry, close }: { entry: ShownEntry; close(): void }): VNode {
  const save = (event: SubmitEvent): void => {
    event.preventDefault();
    const changes = [...new FormData(event.target as HTMLFormElement)].filter(
      ([name, value]) => value !== String(entry[name as 'class']),
    );
    if (changes.length > 0)
      act(
        call('PATCH', `queues/${entry.queue}/${entry.number}`, JSON.stringify(Object.fromEntries(changes))),
        () => `${entry.name} is altered.`,
      );
    close();
  };
  return (
    <dialog ref={(dialog) => void (dialog?.open || dialog?.showModal())} onClose={close}>
      <form onSubmit={save}>
        <h2>
          Alter {entry.name} {entry.number}
        </h2>
        {(['class', 'priority', 'disposition'] as const).map((name) => (
          <label key={name}>
            {name} <input name={name} size={2} maxLength={1} required defaultValue={String(entry[name])} />
          </label>
        ))}
        <button type="submit">Save</button>
        <Button on={close}>Close</Button>
      </form>
    </dialog>
  );
}

function Actions({ entry, alter }: { entry: ShownEntry; alter(): void }): VNode {
  const { queue, name, number, disposition, outcome } = entry;
  const path = `queues/${queue}/${number}`;
  const action = (title: string, method: string, at: string, done: string, question = ''): VNode => (
    <Button on={() => (!question || confirm(question)) && act(call(method, at), () => `${name} is ${done}.`)}>
      {title}
    </Button>
  );
  if (disposition === '*')
    return action('Cancel', 'POST', `jobs/${number}/cancel`, 'being cancelled', `Cancel ${name}?`);
  return (
    <>
      {'DK'.includes(disposition) && action('Hold', 'POST', `${path}/hold`, 'held')}
      {'HL'.includes(disposition) && action('Release', 'POST', `${path}/release`, 'released')}
      <Button on={alter}>Alter</Button>
      {action('Delete', 'DELETE', path, 'deleted', `Delete ${name} ${number} from the ${queue} queue?`)}
      {(outcome?.hasFailed || disposition === 'X') &&
        action(
          'Restart',
          'POST',
          `jobs/${number}/restart`,
          'queued again',
          `Run ${name} on from the step that failed?`,
        )}
    </>
  );
}

export function Queues({ queue, mayChange }: { queue: string; mayChange: boolean }): VNode {
  const [filters, setFilters] = useState({ name: '', class: '', disposition: '' });
  const [altered, setAltered] = useState<ShownEntry>();
  const { answer } = useLive<{ entries: ShownEntry[]; total: number }>(
    `queues/${queue}?${new URLSearchParams(filters)}`,
  );
  const note = ({ outcome, dueAt, after }: ShownEntry): VNode | string =>
    outcome ? (
      <span class={outcome.hasFailed ? 'bad' : 'good'}>{outcome.text}</span>
    ) : dueAt ? (
      `due ${new Date(dueAt).toLocaleString()}`
    ) : after ? (
      `after ${after.join(', ')}`
    ) : (
      ''
    );
  return (
    <>
      <div class="tools">
        {Object.keys(filters).map((name) => (
          <label key={name}>
            {name}{' '}
            <input
              type="search"
              size={name === 'name' ? 12 : 3}
              onInput={({ currentTarget }) => setFilters({ ...filters, [name]: currentTarget.value })}
            />
          </label>
        ))}
        <span class="quiet">{answer && `${answer.entries.length} of ${answer.total} entries`}</span>
      </div>
      <Table
        heading={['Job', 'Number', 'File', 'Class', 'Priority', 'Disposition', 'Records', 'State', 'Actions']}
        empty="No entry is here. Drop a deck on this page to submit it."
        rows={answer?.entries.map((entry) => [
          entry.id,
          <a key="job" href={`#view/${entry.queue}/${entry.number}`}>
            {entry.name}
          </a>,
          entry.number,
          entry.queue !== 'RDR' && (
            <a key="file" href={`#view/${entry.queue}/${entry.id}`}>
              {entry.dd ? `${entry.dd.step}.${entry.dd.name}` : entry.id}
            </a>
          ),
          entry.class,
          entry.priority,
          entry.disposition,
          entry.records,
          note(entry),
          mayChange && <Actions key="actions" entry={entry} alter={() => setAltered(entry)} />,
        ])}
      />
      {altered && <Alteration entry={altered} close={() => setAltered(undefined)} />}
    </>
  );
}

export const Partitions = ({ partitions }: { partitions?: PartitionView[] }): VNode => (
  <Table
    heading={['Partition', 'Classes', 'Job', 'Phase', 'Since', 'Asks']}
    empty="No partition is started."
    rows={partitions?.map(({ partition, classes, job, number, phase, startedAtMs, question }) => [
      `${partition} ${number}`,
      partition,
      classes,
      job ? (
        <a key="job" href={`#view/LST/${number}`}>
          {job} {number}
        </a>
      ) : (
        <span key="job" class="quiet">
          waiting for work
        </span>
      ),
      phase,
      startedAtMs && new Date(startedAtMs).toLocaleTimeString(),
      question && (
        <a key="asks" href="#console">
          {question.text}
        </a>
      ),
    ])}
  />
);
