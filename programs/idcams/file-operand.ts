// INFILE and OUTFILE with their ENVIRONMENT, and the ranges of REPRO and PRINT.

import { OperatingError } from '../../host/errors.js';
import { DESCRIPTOR_BYTES } from '../../records/blocking.js';
import { dataSetLabel, findDataSet } from '../files/data-sets.js';
import type { FileRequest } from '../files/file-request.js';
import { defined } from '../files/file-request.js';
import { labelFor, openFile, openLabel } from '../files/open-file.js';
import type { StepFile } from '../files/step-file.js';
import type { Locator } from '../step.js';
import type { StepContext } from '../step-context.js';
import { recordFormatOf } from './attributes.js';
import { type Item, Keywords, Parameters } from './parameters.js';

const FILE_KEYWORDS = new Keywords('ENVIRONMENT=ENV()');
const ENVIRONMENT_KEYWORDS = new Keywords(
  `RECORDFORMAT=RECFM() BLOCKSIZE=BLKSZ=BLKSIZE() RECORDSIZE=RECSZ=RECSIZE() PRIMEDATADEVICE=PDEV() HINDEXDEVICE=HDEV()
   STDLABEL=SLBL NOLABEL=NLBL REWIND=REW NOREWIND=NREW UNLOAD=UNLD`,
);
export const INPUT_KEYWORDS = 'INFILE=IFILE() INDATASET=IDS()';
export const OUTPUT_KEYWORDS = 'OUTFILE=OFILE() OUTDATASET=ODS()';
export const RANGE_KEYWORDS =
  'SKIP() COUNT() FROMKEY=FKEY() TOKEY=TKEY() FROMADDRESS=FADDR() TOADDRESS=TADDR() FROMNUMBER=FNUM() TONUMBER=TNUM()';

export const tapeUnitFor = ({ mode }: FileRequest): string => (mode === 'input' ? 'SYS004' : 'SYS005');

function formatOf(environment: Parameters | undefined): Partial<FileRequest> {
  if (!environment) return {};
  const format = recordFormatOf(environment);
  if (format === 'raw') return environment.required('RECORDFORMAT').refuse('it is no format of a sequential file');
  const blockSize = environment.value('BLOCKSIZE')?.number(1, 65535);
  const given = (environment.value('RECORDSIZE') ?? format?.length)?.number(1, 2 ** 24);
  const isWholeBlock = format && (format.kind === 'undefined' || (format.kind === 'fixed' && !format.blocked));
  const ofVariable = format?.kind === 'variable' && blockSize ? blockSize - 2 * DESCRIPTOR_BYTES : undefined;
  const recordLength =
    ofVariable ??
    (format?.kind === 'undefined' ? (blockSize ?? given) : (given ?? (isWholeBlock ? blockSize : undefined)));
  const tape = { isUnlabelled: environment.has('NOLABEL'), rewind: !environment.has('NOREWIND') };
  return defined({ ...tape, recordFormat: format?.kind, blocked: format?.blocked, blockSize, recordLength });
}

/** A file as a command names it: by its DLBL, or by its name in the catalog. */
export class FileOperand {
  readonly item: Item;
  readonly isDataset: boolean;
  private readonly format: Partial<FileRequest>;

  constructor(
    private readonly context: StepContext,
    parameters: Parameters,
    ...keywords: [file: string, dataset: string]
  ) {
    const keyword = parameters.which(...keywords) ?? parameters.missing(keywords[0]);
    const [item, ...rest] = parameters.values(keyword) as Item[];
    this.item = item;
    this.isDataset = keyword !== keywords[0];
    if (this.isDataset) item.name();
    else if (!/^[A-Z@#$][A-Z0-9@#$]*$/.test(item.text) || item.text.length > (context.isZos ? 8 : 7))
      item.refuse(
        context.isZos ? "a DD's name has 1 to 8 letters or digits" : "a DLBL's name has 1 to 7 letters or digits",
      );
    this.format = formatOf(new Parameters(item, rest, FILE_KEYWORDS).within('ENVIRONMENT', ENVIRONMENT_KEYWORDS));
  }

  get dname(): Item | undefined {
    return this.isDataset ? undefined : this.item;
  }

  /** Its name in the catalog, or on its volume. */
  get fileId(): string {
    const fileId = this.isDataset ? this.item.text : (this.context.label(this.item.text)?.fileId ?? this.item.text);
    return this.context.qualified(fileId);
  }

  open(request: FileRequest): StepFile {
    const { context, item } = this;
    const complete = { ...this.format, password: item.password, ...request };
    if (this.isDataset) {
      const found = context.isZos && !complete.catalogName ? findDataSet(context, item.text) : undefined;
      return openLabel(context, found ? dataSetLabel(item.text, found) : labelFor(item.text, 'VSAM'), complete);
    }
    const unit = tapeUnitFor(request);
    const assigned = context.environment.units[unit];
    const label = context.label(item.text);
    const isOnTape = label
      ? label.kind === 'tape'
      : typeof assigned === 'object' && assigned.class === 'tape' && !item.text.startsWith('SYS');
    return openFile(
      context,
      item.text,
      isOnTape ||
        (label?.kind === 'disk' &&
          typeof assigned === 'object' &&
          assigned.class === 'disk' &&
          label.extents.length > 0)
        ? { ...complete, unit }
        : complete,
    );
  }
}

/** Which of a file's records a command wants. */
export class Range {
  readonly isWhole: boolean;
  private readonly from?: { locator: Locator; isGeneric: boolean };
  private readonly isPast: (file: StepFile, record: Buffer) => boolean = () => false;
  private readonly skip: number;
  private readonly count: number;
  private readonly needs: [organizations: string[], keyword: string][] = [];

  constructor(context: StepContext, parameters: Parameters) {
    const start = parameters.which('SKIP', 'FROMKEY', 'FROMADDRESS', 'FROMNUMBER');
    const end = parameters.which('COUNT', 'TOKEY', 'TOADDRESS', 'TONUMBER');
    const number = (keyword: string, least = 0): number => parameters.required(keyword).number(least);
    const key = (keyword: string): Buffer => {
      const item = parameters.required(keyword);
      const bytes = item.bytes(context.codePage);
      return item.kind !== 'hex' && item.text.length > 1 && item.text.endsWith('*') ? bytes.subarray(0, -1) : bytes;
    };
    this.isWhole = !start && !end;
    this.skip = start === 'SKIP' ? number(start) : 0;
    this.count = end === 'COUNT' ? number(end) : Number.POSITIVE_INFINITY;
    if (start === 'FROMKEY') this.from = { locator: key(start), isGeneric: true };
    if (start === 'FROMNUMBER') this.from = { locator: number(start, 1), isGeneric: false };
    if (start === 'FROMADDRESS' || (end === 'TOADDRESS' && !this.from))
      this.from = { locator: { rba: start === 'FROMADDRESS' ? number(start) : 0 }, isGeneric: false };
    if (end === 'TOKEY') {
      const last = key(end);
      this.isPast = ({ keyOffset, keyLength }, record) =>
        record.compare(
          last,
          0,
          Math.min(last.length, keyLength),
          keyOffset,
          keyOffset + Math.min(last.length, keyLength),
        ) > 0;
    } else if (end === 'TONUMBER' || end === 'TOADDRESS') {
      const last = number(end);
      this.isPast = (file) => ((end === 'TONUMBER' ? file.slot : file.rba) ?? 0) > last;
    }
    for (const keyword of [start, end]) {
      if (keyword?.endsWith('KEY')) this.needs.push([['keyed'], keyword]);
      if (keyword?.endsWith('NUMBER')) this.needs.push([['numbered'], keyword]);
      if (keyword?.endsWith('ADDRESS')) this.needs.push([['indexed', 'nonindexed'], keyword]);
    }
  }

  get isByAddress(): boolean {
    return typeof this.from?.locator === 'object' && 'rba' in this.from.locator;
  }

  *records(file: StepFile): Generator<Buffer> {
    const kinds = [file.organization, ...(file.keyLength > 0 ? ['keyed'] : [])];
    const unfit = this.needs.find(([organizations]) => !organizations.some((each) => kinds.includes(each)));
    if (unfit) throw new OperatingError(`${unfit[1]} does not apply to ${file.fileId}, which is ${file.organization}`);
    if (this.from && !file.point(this.from.locator, { generic: this.from.isGeneric, orNext: true })) return;
    for (let read = 0; read < this.skip + this.count; read++) {
      const record = file.next();
      if (!record || this.isPast(file, record)) return;
      if (read >= this.skip) yield record;
    }
  }
}
