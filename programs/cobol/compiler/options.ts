// The compiler's options, from PARM and from CBL and PROCESS cards.

export interface CompilerOptions {
  /** ADV: a printed record has no byte of its own for the carriage control. */
  addsControlByte: boolean;
  checksRanges: boolean;
  truncatesBinary: boolean;
  isDynamic: boolean;
  listsSource: boolean;
  makesObject: boolean;
  punchesDeck: boolean;
  /** NAME: a PHASE or CATALOG card goes before the object deck. */
  addsName: boolean;
}

const SWITCHES: [names: string[], option: keyof CompilerOptions][] = [
  [['ADV'], 'addsControlByte'],
  [['SSRANGE', 'SSR'], 'checksRanges'],
  [['TRUNC'], 'truncatesBinary'],
  [['DYNAM', 'DYN'], 'isDynamic'],
  [['SOURCE', 'S'], 'listsSource'],
  [['DECK', 'D'], 'punchesDeck'],
  [['NAME'], 'addsName'],
];

/** They are for the listing, or for the code that IBM's compiler makes. */
const IDLE =
  /^(APOST|A|QUOTE|Q|LIB|RENT|RES(IDENT)?|OBJ(ECT)?|OPT(IMIZE)?|MAP|LIST|OFF(SET)?|X(REF)?|SXREF|VBREF|VERB|VERBSUM|VERBREF|SEQ(UENCE)?|NUM(BER)?|F(LAG)?|FLAG[EW]|FLAGSTD|FLAGMIG|FLAGSAA|TEST|FDUMP|DUMP|TERM(INAL)?|ZWB|AWO|DATA|RMODE|BUF(SIZE)?|SIZE|SZ|SPACE|LINECOUNT|LC|OUTDD|OUT|NUMPROC|FASTSRT|FSRT|LANG(UAGE)?|LANGLVL|C(OMPILE)?|CSYNTAX|CLIST|DMAP|PMAP|SUPMAP|STATE|STXIT|FLOW|SYMDMP|CATALR|COUNT|ADATA|ARITH|AR|DBCS|WORD|WD|CP|CODEPAGE|NSYMBOL|PGMNAME|LOAD)$/;

export function defaultOptions(
  isDosCompiler: boolean,
  jobOption: (name: string) => string | undefined = () => undefined,
): CompilerOptions {
  return {
    addsControlByte: !isDosCompiler,
    checksRanges: false,
    truncatesBinary: true,
    isDynamic: false,
    listsSource: jobOption('LIST') !== 'NO',
    makesObject: true,
    punchesDeck: jobOption('DECK') === 'YES',
    addsName: false,
  };
}

/** Returns those that are not supported. */
export function applyOptions(options: CompilerOptions, text: string): string[] {
  return [...text.toUpperCase().matchAll(/([A-Z0-9]+)(\((?:[^()]|\([^()]*\))*\)|=\w+)?/g)].flatMap(
    ([written, word, argument = '']) => {
      const name = word.replace(/^NO/, '');
      const [, option] = SWITCHES.find(([names]) => names.includes(name)) ?? [];
      if (option) options[option] = name === word && argument !== '(BIN)' && argument !== '(OPT)';
      if (word === 'SYNTAX' || (/^NOC(OMPILE)?$/.test(word) && !argument)) options.makesObject = false;
      else if (!option && !IDLE.test(name) && name === word) return written;
      return [];
    },
  );
}
