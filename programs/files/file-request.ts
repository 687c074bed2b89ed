import { type JulianDate, julianDate } from '../../host/clock.js';
import { OperatingError } from '../../host/errors.js';
import { didYouMean } from '../../jcl/diagnostic.js';
import type { RecordFormat } from '../../records/blocking.js';
import type { DiskLabel, TapeLabel } from '../environment.js';
import { isOperating, type Label } from '../environment.js';
import type { OpenOptions } from '../step.js';
import type { StepContext } from '../step-context.js';

export const DEFAULT_RETENTION_DAYS = 7;

/** What a utility may ask beyond a user's program. */
export interface FileRequest extends OpenOptions {
  blocked?: boolean;
  buildsIndexes?: boolean;
  /** Of a tape, whatever a TLBL says. */
  isUnlabelled?: boolean;
  hasLeadingMark?: boolean;
  /** For a file whose format nothing else settles. */
  fallbackFormat?: Partial<RecordFormat>;
  /** An empty cluster opens for input. */
  mayBeEmpty?: boolean;
  /** The file is also the step's input, and stays whole until this output is closed. */
  replacesItself?: boolean;
  /** The file will be opened again, so its DISP does not act at this CLOSE. */
  isKept?: boolean;
  /** A cluster of share option 3 or 4 is taken alone if it can be, so that a failure backs it out too. */
  isAtomic?: boolean;
  /** Overrides the label's catalog. */
  catalogName?: string;
}

export function askedFormat({ recordFormat, recordLength, blockSize, blocked }: FileRequest): Partial<RecordFormat> {
  return defined({ kind: recordFormat, recordLength, blockSize, blocked });
}

export const formatToWrite = (request: FileRequest): Partial<RecordFormat> => ({
  ...(request.recordFormat ? {} : request.fallbackFormat),
  ...askedFormat(request),
});

export const mayDelete = (context: StepContext, question: string): boolean =>
  context.ask(`${question}. Reply DELETE or CANCEL`).trim().toUpperCase() === 'DELETE' || context.cancel(question);

export function expiryOf({ retention }: DiskLabel | TapeLabel, now: Date, defaultDays: number): JulianDate {
  return retention && 'until' in retention ? retention.until : julianDate(now, retention?.days ?? defaultDays);
}

/** Adds the label's card to whatever goes wrong with its file. */
export function underLabel<Result>(label: Label, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (isOperating(error) && label.origin)
      error.message += ` (${label.kind === 'dd' || 'format' in label ? 'DD' : label.kind === 'tape' ? 'TLBL' : 'DLBL'} ${label.name} at ${label.origin})`;
    throw error;
  }
}

/** An object without its undefined fields, to be spread over defaults. */
export function defined<Fields extends object>(fields: Fields): Partial<Fields> {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as Partial<Fields>;
}

/** A DCB outranks what a utility would fall back on, and gives way to what a program asks for. */
export function withLabelFormat(request: FileRequest, { format, appends }: Label): FileRequest {
  const extended = appends && request.mode === 'output' ? { ...request, appends } : request;
  const { recordFormat, recordLength, fallbackFormat } = request;
  if (!format || request.mode !== 'output')
    return format ? { ...request, fallbackFormat: { ...fallbackFormat, ...format } } : extended;
  const agrees =
    (recordLength ?? format.recordLength) === format.recordLength && (recordFormat ?? format.kind) === format.kind;
  if (!agrees) return extended;
  return {
    ...extended,
    fallbackFormat: { ...fallbackFormat, ...format },
    ...defined({ blockSize: request.blockSize || format.blockSize }),
  };
}

export function ddMissing(context: StepContext, name: string): OperatingError {
  const advice = didYouMean(
    name,
    context.environment.labels.map((label) => label.name),
    'add it to the step',
  );
  return new OperatingError(`IEC130I DD STATEMENT ${name} NOT FOUND${advice}`);
}
