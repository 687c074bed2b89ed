import fs from 'node:fs';
/** Where a folder cannot be watched, the initiator's review finds its changes a little later. */
export function watchFolder(path: string, onChange: (name: string) => void): { close(): void } {
  try {
    return fs.watch(path, (_, name) => onChange(name ?? '')).on('error', () => {});
  } catch {
    return { close() {} };
  }
}
