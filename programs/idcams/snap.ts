import { copyVolume } from '../tools/volume-copy.js';
import { Keywords, Parameters } from './parameters.js';
import type { CommandEntry } from './session.js';

const KEYWORDS = new Keywords(
  'SOURCEVOLUMES=SVOL=SVOLUME=SOURCEVOLUME() TARGETVOLUMES=TVOL=TVOLUME=TARGETVOLUME() PROMPT NOPROMPT COPY NOCOPY',
);

export const snap: CommandEntry = {
  names: ['SNAP'],
  summary: 'Copies whole volumes to others of their type, which keep their serials',
  prepare(verb, items, context) {
    const parameters = new Parameters(verb, items, KEYWORDS);
    const [sources, targets] = ['SOURCEVOLUMES', 'TARGETVOLUMES'].map(
      (keyword) => parameters.values(keyword) ?? parameters.missing(keyword),
    );
    if (sources.length !== targets.length) verb.fail('SNAP needs as many TARGETVOLUMES as SOURCEVOLUMES');
    return {
      run(session) {
        for (const [index, source] of sources.entries()) {
          copyVolume(context, source.volser(), targets[index].volser(), {
            purges: parameters.has('NOPROMPT'),
            isWanted: () => true,
          });
          session.listing.line(`IDC0935I VOLUME ${source.text} IS COPIED TO ${targets[index].text}`);
        }
      },
      foresee(inspection) {
        for (const item of [...sources, ...targets]) inspection.need({ kind: 'volume', name: item.volser() }, item.at);
      },
    };
  },
};
