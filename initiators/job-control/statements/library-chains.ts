import { CardError } from '../../../jcl/diagnostic.js';
import { sublibraryName } from '../../../jcl/jecl.js';
import { type Operand, Operands } from '../../../jcl/operands.js';
import { sublibraryMissing } from '../../../programs/library/libraries.js';
import { STATIC_PARTITIONS } from '../../priorities/priorities.js';
import type { Chains } from '../../system/state.js';
import type { Interpreter, StatementEntry } from '../interpreter.js';

const LONGEST_CHAIN = 32;
const SEARCHED = ['PHASE', 'OBJ', 'SOURCE', 'PROC'] as const;
const OLD_TYPES = { CL: 'PHASE', RL: 'OBJ', SL: 'SOURCE', PL: 'PROC' } as const;

function typesOf(operands: Operands): (keyof Chains)[] {
  const type = operands
    .required(0, 'a type: PHASE, OBJ, SOURCE, PROC, DUMP or *')
    .oneOf([...SEARCHED, 'DUMP', '*', 'CL', 'RL', 'SL', 'PL']);
  if (type === '*') return [...SEARCHED];
  return [type === 'CL' || type === 'RL' || type === 'SL' || type === 'PL' ? OLD_TYPES[type] : type];
}

function changeChains(control: Interpreter, operands: Operands, work: (chains: Chains) => void): void {
  if (operands.flag(['TEMP', 'PERM'], 1) === 'PERM') control.state.changePartition(({ chains }) => work(chains));
  else work(control.job.chains);
}

function* listChains(title: string, chains: Chains, types: (keyof Chains)[]): Generator<string> {
  for (const type of types) {
    const { search = [], catalog } = chains[type] ?? {};
    if (search.length > 0) yield `${type.padEnd(7)} ${title} SEARCH   ${search.join(' ')}`;
    if (catalog) yield `${type.padEnd(7)} ${title} CATALOG  ${catalog}`;
  }
}

export const CHAIN_STATEMENTS: Record<string, StatementEntry> = {
  LIBDEF: {
    summary:
      'Sets SEARCH and CATALOG chains, TEMP or PERM. The old types CL, RL, SL and PL, with FROM and TO, read a library NAME as NAME.BASE',
    run(control, statement) {
      const operands = new Operands(statement, ['SEARCH', 'CATALOG', 'FROM', 'TO']);
      const types = typesOf(operands);
      operands.onlyFlags(['TEMP', 'PERM'], 1);
      const isOld = operands.required(0, '').text in OLD_TYPES;
      const existing = (operand: Operand): string => {
        const name =
          isOld && !operand.text.includes('.') ? `${operand.name('a library', 7)}.BASE` : sublibraryName(operand);
        // No dump is ever written, so its sublibrary need not be there.
        if (types[0] !== 'DUMP' && !control.hasSublibrary(name)) control.lacks(sublibraryMissing(name), operand.at);
        return name;
      };
      const searched = (operands.keyword('SEARCH') ?? operands.keyword('FROM'))?.items(LONGEST_CHAIN);
      const search = searched?.filter(({ text }) => text !== 'SDL').map(existing);
      const target = operands.keyword('CATALOG') ?? operands.keyword('TO');
      const catalog = target && existing(target);
      if (!search && !catalog) throw new CardError('LIBDEF needs SEARCH= or CATALOG=', statement.at);
      changeChains(control, operands, (chains) => {
        for (const type of types)
          chains[type] = { search: search ?? chains[type]?.search, catalog: catalog ?? chains[type]?.catalog };
      });
    },
  },
  LIBDROP: {
    summary: 'Drops chains, or only their SEARCH or CATALOG part',
    run(control, statement) {
      const operands = new Operands(statement, []);
      const types = typesOf(operands);
      operands.onlyFlags(['SEARCH', 'CATALOG', 'FROM', 'TO', 'TEMP', 'PERM'], 1);
      const [search, catalog] = [operands.flag(['SEARCH', 'FROM'], 1), operands.flag(['CATALOG', 'TO'], 1)];
      changeChains(control, operands, (chains) => {
        for (const type of types) {
          chains[type] = {
            search: catalog && !search ? chains[type]?.search : undefined,
            catalog: search && !catalog ? chains[type]?.catalog : undefined,
          };
        }
      });
    },
  },
  LIBLIST: {
    summary: 'Lists the chains of this partition, another, or all',
    run(control, statement) {
      const operands = new Operands(statement, []);
      const types = typesOf(operands);
      operands.onlyFlags(['SYSLST', 'SYSLOG', '*', ...STATIC_PARTITIONS], 1);
      const asked = operands.flag(['*', ...STATIC_PARTITIONS], 1) ?? control.partition;
      const show = (line: string): void => (operands.flag(['SYSLOG'], 1) ? control.tell(line) : control.log(line));
      for (const name of asked === '*' ? STATIC_PARTITIONS : [asked]) {
        const isOurs = name === control.partition;
        const { chains } = isOurs ? control.state.partition : control.state.system.partitions[name];
        for (const line of [
          ...listChains(`${name} TEMP`, isOurs ? control.job.chains : {}, types),
          ...listChains(`${name} PERM`, chains, types),
        ])
          show(line);
      }
    },
  },
};
