import { ifPossible } from '../../host/errors.js';
import { commitSpheres } from '../../vsam/sphere/commit.js';
import type { StepFile } from './step-file.js';

/** The files that a step has open. */
export class OpenFiles {
  private files: StepFile[] = [];

  add<File extends StepFile>(file: File): File {
    this.files = [...this.open(), file];
    return file;
  }

  private open(): StepFile[] {
    return this.files.filter(({ isOpen }) => isOpen);
  }

  get hasTape(): boolean {
    return this.open().some(({ isOnTape }) => isOnTape);
  }

  commit(): void {
    for (const file of this.open()) file.flush();
    commitSpheres(this.open().flatMap(({ sphere }) => sphere ?? []));
  }

  /** Sequential files go first: one that cannot be closed must still back the clusters out. */
  closeAll(): void {
    for (const file of this.open()) if (!file.sphere) file.close();
    this.commit();
    for (const file of this.open()) file.close();
  }

  abandonAll(): void {
    for (const file of this.open()) ifPossible(() => file.abandon());
  }

  /** Runs a utility's command. What it leaves open is closed if it returns, and abandoned if it throws. */
  within<Result>(work: () => Result): Result {
    const outer = this.files;
    this.files = [];
    try {
      const result = work();
      this.closeAll();
      return result;
    } finally {
      this.abandonAll();
      this.files = outer;
    }
  }
}
