import type { JulianDate } from '../../host/clock.js';
import { formatJulian, NEVER_EXPIRES } from '../../host/clock.js';
import { ifPossible, OperatingError } from '../../host/errors.js';
import type { RecordFormat } from '../../records/blocking.js';
import type { Drive } from './drive.js';
import { LOAD_POINT } from './tape-image.js';
import type { Leaving, TapeUse, TapeWish } from './tape-input.js';
import { mountSerial } from './tape-input.js';
import type { TapeFile, TapeFileLabel } from './tape-labels.js';
import { fileLabels, filesOn, readLabels, TAPE_ID_LENGTH, volumeLabel } from './tape-labels.js';
import type { Reel } from './tape-library.js';

export interface TapeWriting extends TapeUse {
  today: JulianDate;
  /** The file's blocks go behind those that it has. */
  appends?: boolean;
  /** DOS writes one before the first file of an unlabelled tape. */
  hasLeadingMark?: boolean;
  /** Asks the operator whether an unexpired file may go. */
  mayDelete(question: string): boolean;
}

/** Writes a file on one reel or several. */
export class TapeOutput {
  /** Of the file that is added to. */
  readonly oldFormat?: RecordFormat;
  private reel: Reel;
  private label?: TapeFileLabel;
  private volser?: string;
  private blocks = 0;
  private hasHeader = false;
  private readonly capacity: number;
  private readonly alternates: Drive[];

  constructor(private readonly use: TapeWriting) {
    const { drive, wish } = use;
    const { library } = drive;
    this.capacity = (library.home.settings().tapeMb ?? Number.POSITIVE_INFINITY) * 2 ** 20;
    this.alternates = [...use.alternates];
    const present = drive.mounted('write')?.name;
    // A serial that the system lacks is a new tape, or names a blank one that the job has mounted.
    if (wish?.volser && !library.has(wish.volser) && !present) library.create(wish.volser, true);
    if (wish?.volser && library.has(wish.volser)) mountSerial(drive, wish.volser);
    const older =
      wish && !wish.volser && !present && (use.appends || (wish.fileSequence ?? 1) > 1)
        ? this.tapeToAddTo(wish)
        : undefined;
    if (older) drive.mount(older);
    this.reel = drive.load('write');
    const { position } = this.reel.image;
    try {
      this.oldFormat = this.position();
    } catch (error) {
      this.reel.image.position = position;
      this.reel.close();
      throw error;
    }
  }

  private tapeToAddTo(wish: TapeWish): string | undefined {
    const { drive, appends } = this.use;
    return appends ? drive.library.holding(({ fileId }) => fileId === wish.fileId) : drive.mounted('read')?.name;
  }

  private refuseUnexpired(files: TapeFile[]): void {
    const label = files.find(
      (file) => file.ending !== 'unclosed' && (file.label?.expires ?? 0) > this.use.today,
    )?.label;
    const question =
      label &&
      `4119D FILE UNEXPIRED: '${label.fileId}' on the tape ${this.reel.name} ${label.expires === NEVER_EXPIRES ? 'never expires' : `expires ${formatJulian(label.expires)}`}`;
    if (question && !this.use.mayDelete(question)) throw new OperatingError(question);
  }

  private survey(): { files: TapeFile[]; volser?: string } {
    const { image } = this.reel;
    const { position } = image;
    image.position = LOAD_POINT;
    const volser = readLabels(image)?.volser;
    image.position = LOAD_POINT;
    const files: TapeFile[] = [];
    // A write that a failure cut short ends the tape.
    ifPossible(() => {
      for (const file of filesOn(image)) files.push(file);
    });
    image.position = position;
    return { files, volser };
  }

  private position(): RecordFormat | undefined {
    const { wish, today, appends, hasLeadingMark = true } = this.use;
    const { image, name } = this.reel;
    const { files, volser } = this.survey();
    if (wish?.volser && volser && volser !== wish.volser)
      throw new OperatingError(
        `4112D VOLUME SERIAL NO. ERROR: the tape ${name} has the serial ${volser}, and the TLBL gives ${wish.volser}`,
      );
    const old = appends ? files.findLast(({ label }) => label?.fileId === wish?.fileId) : undefined;
    if (old) {
      if (old !== files.at(-1) || old.ending !== 'closed')
        throw new OperatingError(`only the last file of the tape ${name} can be added to, and only if it ends there`);
      image.position = old.end;
      for (let marks = 0; marks < (old.label ? 2 : 1); ) marks += Number(image.back() !== 'block');
      [this.label, this.blocks, this.hasHeader] = [old.label, old.blocks, true];
      return old.label?.format;
    }
    if (wish?.fileSequence) {
      const before = files.find(
        ({ label, ending }) => label?.fileSequence === (wish.fileSequence as number) - 1 && ending === 'closed',
      );
      if (wish.fileSequence > 1 && !before)
        throw new OperatingError(
          `file ${wish.fileSequence} cannot be written on the tape ${name}, which has no file ${wish.fileSequence - 1}`,
        );
      image.position = before?.end ?? LOAD_POINT;
    }
    const kept = files.filter(({ end }) => end.offset <= image.position.offset);
    if (wish) image.position = kept.at(-1)?.end ?? LOAD_POINT;
    this.refuseUnexpired(files.slice(kept.length));
    if (!wish && hasLeadingMark && image.position.offset === 0) image.writeMark();
    if (!wish) return undefined;
    this.volser = volser ?? wish.volser ?? name.slice(0, 6);
    const { fileId = '', generation, version, expires = today } = wish;
    const {
      firstVolser = this.volser,
      volumeSequence = wish.volumeSequence ?? 1,
      fileSequence = 0,
    } = kept.at(-1)?.label ?? {};
    this.label = {
      fileId: fileId.slice(-TAPE_ID_LENGTH),
      firstVolser,
      volumeSequence,
      fileSequence: fileSequence + 1,
      generation,
      version,
      created: today,
      expires,
    };
    return undefined;
  }

  begin(format?: RecordFormat): void {
    const { image } = this.reel;
    if (this.hasHeader || !this.label) return;
    this.label.format ??= format;
    if (image.position.offset === 0) image.write(volumeLabel(this.volser as string));
    for (const block of fileLabels('HDR', this.label, 0)) image.write(block);
    image.writeMark();
    this.hasHeader = true;
  }

  write(block: Buffer): void {
    if (this.reel.image.position.offset > this.capacity && this.blocks > 0) this.nextReel();
    this.reel.image.write(block);
    this.blocks++;
  }

  /** The data is durable before the labels that say that it is whole. */
  private endReel(kind: 'EOF' | 'EOV'): void {
    const { image } = this.reel;
    this.begin();
    image.sync();
    image.writeMark();
    if (!this.label) return;
    for (const block of fileLabels(kind, this.label, this.blocks)) image.write(block);
    image.writeMark();
  }

  nextReel(): void {
    const { label, use } = this;
    if (!label)
      throw new OperatingError(
        `the tape ${this.reel.name} is full, and a file over several tapes needs labels: add a TLBL`,
      );
    this.endReel('EOV');
    const drive = this.alternates.shift() ?? use.drive;
    const isFresh = drive !== use.drive && drive.mounted('write');
    this.reel.image.position = LOAD_POINT;
    this.reel.close();
    this.reel = { ...this.reel, close() {} };
    if (!isFresh) drive.mountScratch();
    this.reel = drive.load('write');
    const { files, volser = this.reel.name.slice(0, 6) } = this.survey();
    this.refuseUnexpired(files);
    this.reel.image.position = LOAD_POINT;
    [this.volser, this.blocks, this.hasHeader] = [volser, 0, false];
    label.volumeSequence++;
    this.begin();
  }

  close(leaving: Leaving): void {
    const { image } = this.reel;
    try {
      this.endReel('EOF');
      const { position } = image;
      image.writeMark();
      image.position = leaving === 'stay' ? position : LOAD_POINT;
    } finally {
      this.reel.close();
    }
  }

  abandon(): void {
    this.reel.image.position = LOAD_POINT;
    this.reel.close();
  }
}
