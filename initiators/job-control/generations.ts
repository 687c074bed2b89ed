// A file-id such as PAY.HISTORY(+1) means a generation, by the group as it was when the job first named it.

import type { Home } from '../../host/home.js';
import type { Label } from '../../programs/environment.js';
import { findDataSet, generationAt, generationsOf } from '../../programs/files/data-sets.js';
import type { History } from '../run/history.js';
import { withHostStep } from '../system/host-step.js';

const RELATIVE = /^(.+)\(([+-]?\d{1,3})\)$/;

export function withGenerations(home: Home, labels: Label[], known: Map<string, string[]>, history?: History): Label[] {
  if (!labels.some(({ fileId = '' }) => RELATIVE.test(fileId))) return labels;
  return withHostStep(home, 'job control', (context) =>
    labels.map((label) => {
      const [, base, relative] = RELATIVE.exec(label.fileId ?? '') ?? [];
      if (!base || label.kind !== 'disk' || findDataSet(context, base)?.kind !== 'group') return label;
      const look = (): string[] => generationsOf(context, base);
      if (!known.has(base)) known.set(base, history ? history.remembered(`generations of ${base}`, look) : look());
      const generations = known.get(base) as string[];
      // One that the group lacks fails at OPEN, as any missing file does.
      if (Number(relative) <= -generations.length) return label;
      return {
        ...label,
        fileId: generationAt(context, base, generations, Number(relative)),
        rollsIn: Number(relative) > 0,
      };
    }),
  );
}
