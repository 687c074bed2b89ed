import { jeclVerb } from '../../jcl/cards.js';
import { type Card, CardError, didYouMean } from '../../jcl/diagnostic.js';
import { JECL_KEYWORDS } from '../../jcl/jecl.js';

/** Says why a card is none of `verbs`, by what it most looks like. */
export function invalidStatement(card: Card, verb: string, verbs: string[]): CardError {
  const at = { card, column: card.text.toUpperCase().indexOf(verb) + 1 };
  const refuse = (why: string): CardError => new CardError(`INVALID STATEMENT: ${why}`, at);
  if (jeclVerb(card)) return refuse(`POWER has no statement ${verb}${didYouMean(verb, Object.keys(JECL_KEYWORDS))}`);
  if (/^\/\/(\*|[A-Z@#$][^ ]* +(JOB|EXEC|DD|PROC|SET)\b)/i.test(card.text))
    return refuse('this is z/OS JCL, within a VSE job: begin it with a JOB statement of its own');
  if (card.text.startsWith('//')) {
    if (verb === '') return refuse('a verb must follow //');
    return refuse(
      card.text[2] === ' '
        ? `there is no statement ${verb}${didYouMean(verb, verbs, 'see docs/support.md')}`
        : 'a blank must follow //',
    );
  }
  if (/^ *(\/[/*&]|\* *\$\$|JOB )/.test(card.text)) return refuse('a statement begins with // or * $$ in column 1');
  return refuse(
    `this is no job control, and no program has read it as data${didYouMean(verb, verbs, 'remove it, or check the step before it')}`,
  );
}
