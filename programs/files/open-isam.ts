// An ISAM label is served by a key-sequenced cluster with its file-id.

import { OperatingError } from '../../host/errors.js';
import { defineCluster } from '../../vsam/maintain.js';
import type { DiskLabel } from '../environment.js';
import type { StepContext } from '../step-context.js';
import type { FileRequest } from './file-request.js';
import { openVsam } from './open-vsam.js';
import type { StepFile } from './step-file.js';

const USUAL_TRACKS = 15;

/** A load (ISC) defines the cluster, with the key that the program gives, and begins it anew. */
export function openIsam(context: StepContext, label: DiskLabel, request: FileRequest): StepFile {
  const { catalogs } = context;
  const name = context.qualified(label.fileId);
  const own = context.catalogFor(label);
  const catalog = [own, ...catalogs.names().map((each) => catalogs.open(each))].find((each) => each.read().find(name));
  const { mode, keyLength, keyOffset = 0, recordLength } = request;
  const isLoad = mode === 'output' && label.code === 'ISC' && !request.appends;
  if (!catalog && isLoad) {
    if (!keyLength || !recordLength)
      throw new OperatingError(
        `the ISAM file ${name} is served by VSAM: DEFINE a cluster of that name, or have the program give its key`,
      );
    const tracks =
      label.extents.reduce((sum, extent) => sum + (extent.type === 1 ? (extent.tracks ?? 0) : 0), 0) || USUAL_TRACKS;
    const attributes = {
      organization: 'indexed',
      reuse: true,
      keyLength,
      keyOffset,
      averageLength: recordLength,
      maximumLength: recordLength,
    } as const;
    defineCluster(own, {
      name,
      attributes,
      protection: {},
      data: { space: { unit: 'tracks', primary: Math.min(tracks, 10 * USUAL_TRACKS), secondary: USUAL_TRACKS } },
      index: {},
    });
  }
  return openVsam(
    context,
    { ...label, extents: [] },
    { ...request, catalogName: (catalog ?? own).name, reset: isLoad },
  );
}
