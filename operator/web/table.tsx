import type { ComponentChildren, VNode } from 'preact';

export function Table({
  heading,
  rows,
  empty,
}: {
  heading: string[];
  rows?: [key: string, ...cells: ComponentChildren[]][];
  empty: string;
}): VNode {
  return (
    <table>
      <thead>
        <tr>
          {heading.map((title) => (
            <th key={title}>{title}</th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows?.map(([key, ...cells]) => (
          <tr key={key}>
            {cells.map((cell, column) => (
              <td key={heading[column]}>{cell}</td>
            ))}
          </tr>
        ))}
        {rows?.length === 0 && (
          <tr>
            <td class="quiet" colSpan={heading.length}>
              {empty}
            </td>
          </tr>
        )}
      </tbody>
    </table>
  );
}

export const Button = ({ on, children }: { on(): unknown; children: ComponentChildren }): VNode => (
  <button type="button" onClick={() => on()}>
    {children}
  </button>
);
