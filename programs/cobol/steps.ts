// The compiler and the linkage editor as steps of a job.

import { findOnPath } from '../../host/child-process.js';
import type { Card } from '../../jcl/diagnostic.js';
import { startOf } from '../../jcl/diagnostic.js';
import { PagedListing } from '../paged-listing.js';
import type { StepContext } from '../step-context.js';
import type { Utility } from '../utility.js';
import type { Compilation } from './compiler/compile.js';
import { compile, memberFinder, messageLines } from './compiler/compile.js';
import { defaultOptions } from './compiler/options.js';
import { codeOf, MAIN_FILE, Source } from './compiler/source.js';
import { catalogPhase, Linker, phaseCards } from './link.js';
import { externalName, objectCards } from './object-deck.js';

/** What they need of job control. */
export interface LinkingJob {
  option(name: string): string | undefined;
  /** SYSLNK. */
  linkInput: string[];
  /** Where OPTION CATAL stores a phase. */
  catalog?: string;
  /** Takes the phase that an EXEC with no name runs. */
  onLinked(cards: string[] | undefined): void;
}

export function sourceOf(context: StepContext, job: Pick<LinkingJob, 'option'>, isDosCompiler: boolean): Source {
  const { libraries, environment, codePage } = context;
  const cards: Card[] = [];
  for (let card = context.controlCard(); card; card = context.controlCard()) cards.push(card);
  const options = defaultOptions(isDosCompiler, job.option);
  return new Source(cards, options, memberFinder(libraries, environment.chains.SOURCE, codePage), environment.parm);
}

/** Prints the listing. */
export async function compileAndList(context: StepContext, source: Source): Promise<Compilation> {
  const compilation = await compile(context.home, source, context.codePage, context.services.signal);
  const listing = new PagedListing(
    context,
    (page) => `COBOL BY GNUCOBOL  ${(compilation.module?.name ?? '').padEnd(80)} PAGE ${page}`,
  );
  if (source.options.listsSource)
    listing.lines(
      source.files.get(MAIN_FILE)?.map(({ text }, index) => `  ${String(index + 1).padStart(6, '0')}  ${text}`) ?? [],
    );
  listing.lines(['', ...messageLines(compilation), `END OF COMPILATION, RETURN CODE ${compilation.rc}`]);
  return compilation;
}

export function compiler(job: LinkingJob, isDosCompiler: boolean): Utility {
  return {
    async run(context) {
      const source = sourceOf(context, job, isDosCompiler);
      const { rc, module } = await compileAndList(context, source);
      const { makesObject, punchesDeck, addsName } = source.options;
      const links = job.option('LINK') === 'YES' || job.option('CATAL') === 'YES';
      if (!module && links) job.linkInput.push(FAILED_COMPILATION);
      if (!module || !makesObject) return rc;
      if (links) job.linkInput.push(...(addsName ? [` PHASE ${module.name},*`] : []), ...objectCards(module));
      if (punchesDeck)
        for (const card of [
          ...(addsName ? [`CATALOG ${module.name}.OBJ REPLACE=YES`] : []),
          ...objectCards(module),
          ...(addsName ? ['/+'] : []),
        ])
          context.punch(card);
      return rc;
    },
    check(context, inspection) {
      const { files } = sourceOf(context, job, isDosCompiler);
      if (!findOnPath('cobc'))
        inspection.need({ kind: 'feature', name: 'COBOL without GnuCOBOL' }, startOf(context.environment.card));
      const name = /PROGRAM-ID\W*([\w@#$-]+)/i.exec(
        files
          .get(MAIN_FILE)
          ?.map(({ text }) => codeOf(text))
          .join(' ') ?? '',
      )?.[1];
      if (name && !job.linkInput.some((card) => card.startsWith(' PHASE')))
        job.linkInput.push(` PHASE ${externalName(name)}`);
    },
  };
}

const FAILED_COMPILATION = 'FAILED';

export function linkageEditor(job: LinkingJob): Utility {
  return {
    run(context) {
      const cards = job.linkInput.splice(0);
      job.onLinked(undefined);
      context.print('LINKAGE EDITOR', '1');
      if (cards.includes(FAILED_COMPILATION)) {
        context.print('VB611I A COMPILATION HAS FAILED, SO NOTHING IS LINKED');
        return 16;
      }
      const { lines, rc, phases } = new Linker(context.libraries, context.environment.chains).read(cards).finish();
      for (const line of lines) context.print(line);
      if (rc > 4) return rc;
      job.onLinked(phaseCards(phases[0]));
      if (job.option('CATAL') !== 'YES') return rc;
      if (!job.catalog || phases.some(({ name }) => !name)) {
        context.print(
          `VB618I OPTION CATAL NEEDS ${job.catalog ? 'A PHASE CARD' : '// LIBDEF PHASE,CATALOG=library.sublibrary'}`,
        );
        return 16;
      }
      for (const phase of phases) {
        catalogPhase(context.libraries.require(job.catalog), phase);
        context.print(`${phase.name}.PHASE IS CATALOGED IN ${job.catalog}`);
      }
      return rc;
    },
    check(_, inspection) {
      job.onLinked([]);
      for (const card of job.linkInput.splice(0)) {
        const name = /^ PHASE ([^, ]+)/.exec(card)?.[1];
        if (name && job.option('CATAL') === 'YES')
          inspection.provide({ kind: 'member', name: `${job.catalog}.${name}.PHASE` }, { cards: [], hasData: false });
      }
    },
  };
}
