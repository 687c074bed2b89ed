import { defineCluster } from '../../vsam/maintain.js';
import { openCluster } from '../../vsam/open-cluster.js';

export const tracks = (primary, secondary = primary) => ({ unit: 'tracks', primary, secondary });

export function define(catalog, name, attributes, data = {}, more = {}) {
  return defineCluster(catalog, {
    name,
    attributes,
    data: { space: tracks(1), intervalSize: 512, ...data },
    index: {},
    ...more,
  });
}

export const keyed = (keyLength, maximumLength, more = {}) => ({
  keyLength,
  keyOffset: 0,
  averageLength: maximumLength,
  maximumLength,
  ...more,
});

export function recordsOf(file) {
  const records = [];
  for (let record = file.next(); record; record = file.next()) records.push(record);
  return records;
}

export function withCluster(catalog, name, request, work) {
  const file = openCluster(catalog, name, typeof request === 'string' ? { mode: request, mayBeEmpty: true } : request);
  try {
    const result = work(file);
    file.close();
    return result;
  } finally {
    file.abandon();
  }
}

export const contentsOf = (catalog, name) =>
  withCluster(catalog, name, 'input', recordsOf).map((record) => record.toString('latin1'));

/** The feedback or OPEN code with which `work` fails. */
export function codeOf(work) {
  try {
    work();
  } catch (error) {
    if (error.feedback === undefined && error.openCode === undefined) throw error;
    return error.feedback ?? error.openCode;
  }
  return 0;
}

export const bytes = (text) => Buffer.from(text, 'latin1');
