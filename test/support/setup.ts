import fc from 'fast-check';
import { afterEach } from 'vitest';
import { cleanUp } from './system.js';

fc.configureGlobal({ seed: Number(process.env.SEED ?? 20261221) });

afterEach(cleanUp);
