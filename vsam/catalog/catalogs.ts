import type { Disks, Vtocs } from '../../dasd/disks.js';
import type { Extent } from '../../dasd/extent.js';
import { CatalogError } from '../errors.js';
import { Catalog } from './catalog.js';

export const DEFAULT_MASTER = 'VSAM.MASTER.CATALOG';
export const USER_CATALOG = 'VSESP.USER.CATALOG';

/** A catalog's tracks have a label with its name. */
export function findCatalogExtent(vtocs: Vtocs, name: string, volsers: string[]): Extent | undefined {
  for (const volser of volsers) {
    const label = vtocs.of(volser).find(name);
    if (label?.organization === 'vsam') return { volser, ...label.extents[0] };
  }
  return undefined;
}

export function catalogMissing(name: string): CatalogError {
  const message = `CATALOG ${name} NOT FOUND: define it, or create it with vse provision`;
  return new CatalogError('noCatalog', message, { kind: 'catalog', name });
}

/** The master catalog, and the user catalogs that are connected to it. */
export class Catalogs {
  private readonly opened = new Map<string, Catalog>();

  constructor(
    readonly disks: Disks,
    readonly masterName = DEFAULT_MASTER,
  ) {}

  master(): Catalog {
    return this.open(this.masterName);
  }

  open(name: string): Catalog {
    const catalog = this.find(name);
    if (!catalog) throw catalogMissing(name);
    return catalog;
  }

  find(name: string): Catalog | undefined {
    const known = this.opened.get(name);
    if (known) return known;
    const volsers = this.volumesOf(name);
    const extent = this.disks.withVtocs((vtocs) => findCatalogExtent(vtocs, name, volsers));
    if (extent) this.opened.set(name, new Catalog(this.disks, name, extent));
    return this.opened.get(name);
  }

  private volumesOf(name: string): string[] {
    if (name === this.masterName) return this.disks.list().map(({ volser }) => volser);
    const connector = this.master().read().find(name);
    return connector?.kind === 'usercatalog' ? connector.volumes : [];
  }

  names(): string[] {
    const entries = this.master().read().all();
    return [this.masterName, ...entries.filter(({ kind }) => kind === 'usercatalog').map(({ name }) => name)];
  }

  forget(name: string): void {
    this.opened.delete(name);
  }
}
