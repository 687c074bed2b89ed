import { isNode, LineCounter, parseDocument } from 'yaml';
import { savedText } from '../../host/chunks.js';
import { messageOf, OperatingError } from '../../host/errors.js';
import type { Scenario } from './scenario.js';
import { checkScenario, ScenarioError } from './scenario.js';

/** JSON or YAML. An error gives the line of the field, or of what should hold it. */
export function readScenario(bytes: Buffer, file: string): Scenario {
  const lineCounter = new LineCounter();
  // People put comments in JSON too, and indent it with tabs.
  const text = savedText(bytes)
    .replace(/^(\s*)\/\//gm, '$1#')
    .replace(/\r\n?/g, '\n');
  const document = parseDocument(/^[\s]*(#.*\n\s*)*\{/.test(text) ? text.replaceAll('\t', ' ') : text, {
    lineCounter,
    prettyErrors: false,
    merge: true,
  });
  const placeAt = (offset: number): string => `${file}, line ${lineCounter.linePos(offset).line}`;
  const [flaw] = document.errors;
  if (flaw) throw new OperatingError(`${placeAt(flaw.pos[0])}: this is neither JSON nor YAML: ${flaw.message}`);
  try {
    return checkScenario(document.toJS());
  } catch (error) {
    const path = error instanceof ScenarioError ? error.path : [];
    const node = path.map((_, index) => document.getIn(path.slice(0, index + 1), true)).findLast(isNode);
    throw new OperatingError(`${node?.range ? placeAt(node.range[0]) : file}: ${messageOf(error)}`);
  }
}
