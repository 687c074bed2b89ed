import type { Utility } from './utility.js';

/** Each is loaded when a deck first calls it. */
export const UTILITIES: Record<string, { summary: string; load(): Promise<Utility> }> = {
  IDCAMS: {
    summary: 'Defines, copies, prints and lists VSAM files',
    load: async () => (await import('./idcams/idcams.js')).idcams,
  },
  SORT: { summary: 'Sorts, merges, copies and joins files', load: async () => (await import('./sort/sort.js')).sort },
  LIBR: { summary: 'Maintains libraries', load: async () => (await import('./libr/libr.js')).libr },
};
