import { writeFileSync } from 'node:fs';
import { supportTable } from './support-table.js';

writeFileSync('docs/support.md', supportTable());
