/** Something that a deck names and the system lacks. `vse check` sums these up; `vse provision` creates some. */
export interface Need {
  kind:
    | 'program'
    | 'procedure'
    | 'member'
    | 'volume'
    | 'device'
    | 'catalog'
    | 'space'
    | 'sublibrary'
    | 'data set'
    | 'feature';
  name: string;
  /** The volume that goes with a device, catalog or space; for a device with none, see `deviceClass`. */
  volser?: string;
  /** The standard label that a catalog needs. */
  label?: string;
  deviceClass?: 'printer' | 'punch' | 'reader' | 'tape' | 'disk';
}

/** A failure that a user can act on. Its message is shown as it is, with no stack trace. */
export class OperatingError extends Error {
  constructor(
    message: string,
    readonly need?: Need,
  ) {
    super(message);
  }
}

export function notSupported(feature: string, advice = ''): OperatingError {
  return new OperatingError(`${feature} is not supported${advice && `: ${advice}`}`, {
    kind: 'feature',
    name: feature,
  });
}

export function errorCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

export function messageOf(error: unknown): string {
  if (errorCode(error) === 'ENOSPC') return "the host's disk is full: free some space and try again";
  return error instanceof Error ? error.message : String(error);
}

export function refuseNewerFormat(what: string, found: number, known: number): void {
  if (found > known) {
    throw new OperatingError(
      `${what} has format ${found}, and this release reads up to format ${known}: upgrade vse-batch`,
    );
  }
}

/** For work whose failure must not fail what it belongs to, such as what follows a commit and the next OPEN does again. */
export function ifPossible(work: () => void): boolean {
  try {
    work();
    return true;
  } catch {
    return false;
  }
}
