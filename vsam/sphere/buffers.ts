import { totalmem } from 'node:os';
import type { ClusterEntry } from '../catalog/entries.js';

const DEFAULT_DATA_BYTES = Math.min(512 << 20, totalmem() / 8);
const DEFAULT_INDEX_BYTES = DEFAULT_DATA_BYTES / 32;

/** BUFND, BUFNI and BUFSP. */
export interface BufferRequest {
  dataBuffers?: number;
  indexBuffers?: number;
  bufferSpace?: number;
}

/** BUFSP is a ceiling on the two counts, and the catalog's BUFFERSPACE is a floor under BUFSP. */
export function bufferCounts(entry: ClusterEntry, request: BufferRequest): { data: number; index: number } {
  const dataSize = entry.data.intervalSize;
  const indexSize = entry.index?.intervalSize ?? 0;
  const space =
    request.bufferSpace === undefined ? Number.POSITIVE_INFINITY : Math.max(request.bufferSpace, entry.bufferSpace);
  const forIndex =
    request.indexBuffers === undefined ? Math.min(DEFAULT_INDEX_BYTES, space / 4) : request.indexBuffers * indexSize;
  const index = indexSize && Math.max(1, Math.floor(Math.min(forIndex, space - 2 * dataSize) / indexSize));
  const unlimited = Number.isFinite(space) ? space : DEFAULT_DATA_BYTES;
  const forData = Math.min(
    request.dataBuffers === undefined ? unlimited : request.dataBuffers * dataSize,
    space - index * indexSize,
  );
  return { data: Math.max(2, Math.floor(forData / dataSize)), index };
}
