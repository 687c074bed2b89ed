import { messageOf } from '../../host/errors.js';
import type { Catalog } from '../../vsam/catalog/catalog.js';
import { type ClusterEntry, isCluster } from '../../vsam/catalog/entries.js';
import { deleteCluster, disposeOfCluster } from '../../vsam/maintain.js';
import { entryToOpen, openCluster } from '../../vsam/open-cluster.js';
import { type DiskLabel, isOperating } from '../environment.js';
import type { StepContext } from '../step-context.js';
import { ClusterAccess } from './cluster-access.js';
import type { FileRequest } from './file-request.js';
import { defineImplicitly, longestBlock, openManagedSam } from './managed-sam.js';
import type { StepFile } from './step-file.js';

function prepareOutput(context: StepContext, catalog: Catalog, label: DiskLabel, request: FileRequest): void {
  const entry = catalog.read().findOwner(context.qualified(label.fileId));
  const isOutgrown =
    isCluster(entry) &&
    entry.isImplicit &&
    label.atOpen !== 'OLD' &&
    !request.appends &&
    entry.maximumLength < longestBlock(label, request);
  if (isOutgrown && label.records && !request.replacesItself) deleteCluster(catalog, entry);
  if (!entry || (isOutgrown && !catalog.read().find(entry.name))) defineImplicitly(context, catalog, label, request);
}

/** The records are safe by now, so a file that cannot be disposed of is only reported. */
function dispose(
  context: StepContext,
  catalog: Catalog,
  entry: ClusterEntry,
  label: DiskLabel,
  isAbend: boolean,
): void {
  const disposition = isAbend ? (label.atAbend ?? label.atClose) : label.atClose;
  const isExpired = (entry.expires ?? 0) <= catalog.today;
  try {
    if (disposition === 'DELETE' || (disposition === 'DATE' && isExpired)) disposeOfCluster(catalog, entry);
  } catch (error) {
    if (!isOperating(error)) throw error;
    context.services.log(`VB201I ${entry.name} IS KEPT DESPITE DISP=${disposition}: ${messageOf(error)}`);
  }
}

export function openVsam(context: StepContext, label: DiskLabel, request: FileRequest): StepFile {
  const catalog = request.catalogName ? context.catalogs.open(request.catalogName) : context.catalogFor(label);
  const name = context.qualified(label.fileId);
  const { mode } = request;
  if (mode === 'output') prepareOutput(context, catalog, label, request);
  const { cluster: entry } = entryToOpen(catalog.read(), name);
  const isSam = typeof entry.sam === 'object';
  const atOpen = request.appends ? 'OLD' : (label.atOpen ?? (isSam && entry.reuse ? 'NEW' : 'OLD'));
  const cluster = openCluster(catalog, name, {
    mode,
    reset: mode !== 'input' && (request.reset || (atOpen === 'NEW' && !(isSam && mode === 'update'))),
    // A SAM file that was closed with no records is a file like any other.
    mayBeEmpty: request.mayBeEmpty || isSam,
    buildsIndexes: request.buildsIndexes,
    password: request.password,
    alone: request.isAtomic ? (request.replacesItself ? 'always' : 'if possible') : undefined,
    who: context.who,
    dataBuffers: label.dataBuffers,
    indexBuffers: label.indexBuffers,
    bufferSpace: label.bufferSpace,
  });
  try {
    const file = isSam ? openManagedSam(cluster, request) : new ClusterAccess(cluster, context.codePage);
    if (!request.isKept) file.afterwards = (isAbend) => dispose(context, catalog, entry, label, isAbend);
    return file;
  } catch (error) {
    cluster.abandon();
    throw error;
  }
}
