import fs from 'node:fs';
import { expect, test } from 'vitest';
import { listed, newSystem } from '../support/system.js';

const PEOPLE = ['01 OSLO ANNA', '02 ROME BEN', '03 OSLO CARL', '04 BERN DORA', '05 OSLO EMIL'];
const LABELS = '// DLBL IN\n// DLBL OUT\n// DLBL PEOPLE,,,VSAM\n// DLBL TOWNS,,,VSAM\n// DLBL OTHER,,,VSAM';
const cluster = (name, more = 'KEYS(2 0)') =>
  `DEFINE CLUSTER (NAME(${name}) VOL(DOSRES) TRK(2 2) -\n RECSZ(20 20) ${more})`;
const BY_TOWN =
  'DEFINE AIX (NAME(PEOPLE.AIX) RELATE(PEOPLE) KEYS(4 3) TRK(1 1))\nDEFINE PATH (NAME(TOWNS) PATHENTRY(PEOPLE.AIX))\nBLDINDEX INDATASET(PEOPLE) OUTDATASET(PEOPLE.AIX)';

async function loaded(more = '') {
  const system = await newSystem();
  system.write('IN', PEOPLE, { recordLength: 20 });
  const idcams = (commands, maxcc = 0, labels = LABELS) => system.idcams(commands, labels, maxcc);
  await idcams(`${cluster('PEOPLE')}\nREPRO INFILE(IN) OUTFILE(PEOPLE)\n${more}`);
  return {
    system,
    idcams,
    keys: (name, code = 'VSAM', catalog = undefined) =>
      system
        .text(name, code, catalog)
        .map((record) => record.slice(0, 2))
        .join(' '),
  };
}

test.each([
  ['SKIP(1) COUNT(2)', '02 03'],
  ['FROMKEY(03) TOKEY(04)', '03 04'],
  ["FKEY(0*) TKEY(X'F0F1')", '01'],
  ['FROMADDRESS(20) TOADDRESS(40)', '02 03'],
  ['FROMKEY(9)', ''],
])('REPRO %s', async (range, copied) => {
  const { keys } = await loaded(`REPRO INFILE(PEOPLE) OUTFILE(OUT) ${range}`);
  expect(keys('OUT', 'SD')).toBe(copied);
});

test('REPRO merges, replaces, skips three bad records and stops at the fourth', async () => {
  const { system, idcams, keys } = await loaded();
  system.write('IN', ['00', '02 NEW', '07', '06', '08'], { recordLength: 20 });
  expect(await idcams('REPRO INFILE(IN) OUTFILE(PEOPLE)', 8)).toMatch(
    /IDC3308I.*\nF0F2\n[\s\S]*IDC3314I.*\nF0F6\n[\s\S]*PROCESSED WAS 3/,
  );
  expect(keys('PEOPLE')).toBe('00 01 02 03 04 05 07 08');
  await idcams('REPRO INFILE(IN) OUTFILE(PEOPLE) REPLACE COUNT(2)');
  expect(system.text('PEOPLE', 'VSAM')[2]).toBe('02 NEW');
  expect(await idcams('REPRO INFILE(IN) OUTFILE(PEOPLE)', 12)).toContain('MAXIMUM ERROR LIMIT');
  expect(await idcams('REPRO INFILE(IN) OUTFILE(PEOPLE) REUSE', 12)).toContain('OPEN RETURN CODE IS 232');
});

test('an ESDS appends unless REUSE or DISP=NEW empties it, and an RRDS keeps its numbers', async () => {
  const { idcams, keys } = await loaded(
    `${cluster('OTHER', 'NIXD REUSE')}\n${cluster('SLOTS', 'NUMBERED')}\n${cluster('COPY', 'NUMD')}`,
  );
  await idcams('REPRO IFILE(IN) OFILE(OTHER) COUNT(1)\nREPRO IFILE(IN) OFILE(OTHER) COUNT(2)');
  expect(keys('OTHER')).toBe('01 01 02');
  await idcams('REPRO IFILE(IN) OFILE(OTHER) SKIP(4) REUSE');
  expect(keys('OTHER')).toBe('05');
  await idcams('REPRO IFILE(IN) OFILE(OTHER) COUNT(1)', 0, '// DLBL IN\n// DLBL OTHER,,,VSAM,DISP=NEW');
  expect(keys('OTHER')).toBe('01');
  const listing = await idcams(
    'REPRO IFILE(IN) ODS(SLOTS)\nREPRO IDS(SLOTS) ODS(COPY) FROMNUMBER(3) TONUMBER(4)\nPRINT IDS(COPY) CHAR',
  );
  expect(listing.match(/(?<=RELATIVE RECORD NUMBER - )\d/g)).toEqual(['3', '4']);
});

test("PRINT has IBM's three layouts", async () => {
  const { idcams } = await loaded();
  const listing = await idcams(
    'PRINT INFILE(PEOPLE) COUNT(1)\nPRINT INFILE(IN) HEX SKIP(4)\nPRINT INFILE(PEOPLE) CHARACTER FROMADDRESS(80)',
  );
  expect(listing).toContain(
    `LISTING OF DATA SET -PEOPLE\n\nKEY OF RECORD - F0F1\n000000  ${'F0F140D6 E2D3D640 C1D5D5C1 40404040  40404040'.padEnd(72)}   *01 OSLO ANNA`,
  );
  expect(listing).toContain('RECORD SEQUENCE NUMBER - 5\nF0F540D6E2D3D640C5D4C9D3');
  expect(listing).toContain('RBA OF RECORD - 80\n05 OSLO EMIL\n');
});

test('a path reads by its key and flags duplicates, and changes through it reach the base', async () => {
  const { system, keys } = await loaded(BY_TOWN);
  expect(keys('TOWNS')).toBe('04 01 03 05 02');
  system.phase(
    'MOVE',
    `
    const towns = step.open('TOWNS', { mode: 'update' });
    towns.point('OSLO');
    step.print([1, 2, 3].map(() => towns.next() && towns.hasDuplicate).join());
    towns.point('OSLO');
    for (const record of towns) if (step.decode(record).includes('OSLO')) record[1] === 0xf3 ? towns.erase() : towns.update(step.encode(step.decode(record).replace('OSLO', 'AMES')));`,
  );
  expect((await system.succeed(`${LABELS}\n// EXEC MOVE`)).listing).toContain('true,true,false');
  expect([keys('TOWNS'), keys('PEOPLE')]).toEqual(['01 05 04 02', '01 02 04 05']);
});

test('BLDINDEX warns of keys that are not unique, and an index that is not upgraded is found out by EXAMINE', async () => {
  const { system, idcams } = await loaded();
  system.mayBeDamaged = true;
  const listing = await idcams(
    `${BY_TOWN.replace('TRK(1 1)', '-\n TRK(1) UNIQUEKEY')}\nEXAMINE NAME(PEOPLE) ITEST DTEST`,
    4,
  );
  expect(listing).toMatch(/IDC1645I NONUNIQUE AIX KEY D6E2D3D6: 2 MORE[\s\S]*DATATEST COMPLETE - NO ERRORS/);
  expect(await idcams('EXAMINE NAME(PEOPLE.AIX) DATATEST', 8)).toContain('2 records of PEOPLE are missing from it');
  expect(await idcams('BLDINDEX IDS(PEOPLE) ODS(TOWNS)', 12)).toContain('already built');
});

test('DELETE takes dependants, honours retention, and erases', async () => {
  const { system, idcams } = await loaded(`${BY_TOWN}\nALTER PEOPLE FOR(10)`);
  expect(await idcams('DELETE PEOPLE', 8)).toContain('RETURN CODE IS 84');
  expect(await idcams('DELETE PEOPLE AIX PURGE', 8)).toContain('RETURN CODE IS 60');
  const holdsAnna = () =>
    fs.readFileSync(system.home.path('volumes', 'DOSRES.ckd')).includes(Buffer.from('c1d5d5c1', 'hex'));
  expect(holdsAnna()).toBe(true);
  const listing = await idcams('DELETE (PEOPLE) CL PURGE ERASE');
  expect(listing.match(/(?<=IDC0550I ENTRY \()./g).join('')).toBe('RDIGDIC');
  expect([holdsAnna(), fs.readdirSync(system.home.path('vsam'))]).toEqual([false, []]);
});

test('ALTER renames, and changes what may be changed', async () => {
  const { idcams, keys } = await loaded(BY_TOWN);
  await idcams(
    'ALTER PEOPLE NEWNAME(FOLK) SHR(2) FSPC(5 5) ADDVOLUMES(SYSWK1) INHIBIT\nALTER PEOPLE.* NEWNAME(FOLK.*)',
  );
  expect(keys('TOWNS')).toBe('04 01 03 05 02');
  expect(await idcams('LISTCAT ENT(FOLK) ALL')).toMatch(
    /AIX-+FOLK.AIX[\s\S]*SHROPTNS\(2,3\)[\s\S]*INH-UPDATE[\s\S]*VOLSER-+SYSWK1/,
  );
  expect(await idcams('REPRO IFILE(IN) ODS(FOLK)', 12)).toContain('read-only');
  expect(await idcams('ALTER FOLK KEYS(3 0)\nALTER NONE SHR(1)', 8)).toMatch(
    /must be empty[\s\S]*IDC3012I ENTRY NONE NOT FOUND/,
  );
});

test('passwords guard by level, and are never shown or stored', async () => {
  const { system, idcams } = await loaded('ALTER PEOPLE READPW(LOOK) UPDATEPW(TOUCH) MASTERPW(OWN)');
  expect(await idcams('PRINT INFILE(PEOPLE)', 12)).toContain('OPEN RETURN CODE IS 152');
  expect(
    await idcams('PRINT INFILE(PEOPLE/LOOK)\nREPRO IFILE(IN) OFILE(PEOPLE/TOUCH) REPLACE\nLISTCAT ALL'),
  ).not.toMatch(/LOOK|TOUCH/);
  await idcams('REPRO IFILE(IN) OFILE(PEOPLE/LOOK) REPLACE', 12);
  await idcams('DELETE PEOPLE/TOUCH', 8);
  expect(JSON.stringify(system.catalog().read().all())).not.toMatch(/LOOK|TOUCH|"OWN/);
  await idcams('ALTER PEOPLE/OWN NULLIFY(MASTERPW)\nDELETE PEOPLE');
});

test('catalogs and spaces are defined, disconnected, connected and deleted, and only one catalog is searched', async () => {
  const { system, idcams } = await loaded();
  const asJobCatalog = "// DLBL IJSYSUC,'MY.CAT',,VSAM\n// DLBL IN\n// DLBL EXACT,,,VSAM\n// EXTENT ,SYSWK2,1,0,900,30";
  await idcams(
    `
    DEFINE USERCATALOG (NAME(MY.CAT) VOLUME(SYSWK2) CYL(4) ORIGIN(15))
    DEFINE SPACE (VOLUMES(SYSWK2) TRACKS(30))
    DEF CL (NAME(DEFAULT.MODEL.ESDS) NIXD NAL VOL(SYSWK2) RECSZ(20 20))
    DEF CL (NAME(MINE) NIXD TRK(70 1))
    DEF CL (NAME(EXACT) NIXD VOL(SYSWK2) UNIQUE FILE(EXACT) CYL(2))
    DEFINE NONVSAM (NAME(A.TAPE) DEVT(3480) VOL(T00001))
    REPRO INFILE(IN) ODS(MINE)
  `,
    0,
    asJobCatalog,
  );
  expect(await idcams('LISTCAT ENT(PEOPLE)', 4, asJobCatalog)).toContain('IDC1566I ** PEOPLE NOT LISTED');
  const listing = await idcams('LISTCAT ALL CAT(MY.CAT)');
  expect([listed(listing, 'TRACKS-TOTAL'), listing.includes("LOW-CCHH-----X'003C0000'")]).toEqual([[53, 30], true]);
  expect(await idcams('DEF CL (NAME(BIG) TRK(40) VOL(SYSWK2)) CAT(MY.CAT)', 12)).toContain('cannot give BIG.DATA');
  await idcams('EXPORT MY.CAT DISCONNECT\nLISTCAT CAT(MY.CAT)', 12);
  await idcams('IMPORT CONNECT OBJECTS((MY.CAT VOLUMES(SYSWK2) DEVT(3390)))');
  expect(system.text('MINE', 'VSAM', 'MY.CAT')).toEqual(PEOPLE);
  expect(await idcams('DELETE SYSWK2 SPACE CAT(MY.CAT)\nDELETE MY.CAT UCAT', 8)).toMatch(
    /IDC0555I[\s\S]*RETURN CODE IS 152/,
  );
  await idcams('DELETE MY.CAT USERCATALOG FORCE');
  expect(system.catalog().disks.withVtocs((vtocs) => vtocs.of('SYSWK2').labels)).toEqual([]);
});

test('EXPORT and IMPORT move a cluster, and BACKUP and RESTORE a family into another system', async () => {
  const { system, idcams, keys } = await loaded(
    `${BY_TOWN}\n${cluster('SLOTS', 'NUMD')}\nREPRO IFILE(IN) ODS(SLOTS) SKIP(3)\n${cluster('EMPTY')}`,
  );
  await idcams('EXPORT SLOTS OUTFILE(OUT) TEMPORARY\nREPRO IFILE(IN) ODS(SLOTS)\nIMPORT INFILE(OUT)');
  expect(keys('SLOTS')).toBe('04 05');
  expect(await idcams('IMPORT INFILE(OUT)', 12)).toContain('neither empty nor exported');
  await idcams(
    'EXPORT SLOTS OUTFILE(OUT)\nIMPORT INFILE(OUT) OBJECTS((SLOTS NEWNAME(MOVED) VOL(SYSWK1))) -\n CAT(VSESP.USER.CATALOG)\nLISTCAT ENT(SLOTS)',
    4,
  );
  expect(keys('MOVED', 'VSAM', 'VSESP.USER.CATALOG')).toBe('04 05');

  await idcams('BACKUP (*) BPFILE(OUT)');
  const other = await newSystem();
  const blocks = system.read('OUT');
  const restore = (maxcc) => other.idcams('RESTORE OBJECTS(*) BPFILE(OUT)', '// DLBL OUT', maxcc);
  other.write('OUT', blocks, { recordFormat: 'undefined' });
  await restore(0);
  await restore(0);
  blocks[0][blocks[0].length - 30] ^= 1;
  other.write('OUT', blocks, { recordFormat: 'undefined' });
  expect(await restore(12)).toContain('is damaged or cut short');
  expect([other.text('TOWNS', 'VSAM'), other.text('EMPTY', 'VSAM')]).toEqual([system.text('TOWNS', 'VSAM'), []]);
  expect(await idcams('IMPORT INFILE(IN)', 12)).toContain("IBM's formats are not supported");
});

test('a SAM file in VSAM space is defined by its label, is private under %, and obeys DISP', async () => {
  const { system, idcams, keys } = await loaded();
  const work = (more) => `// DLBL IN\n// DLBL OUT\n// DLBL WORK,'%MY.WORK',0,VSAM,RECORDS=9,RECSIZE=20${more}`;
  const write = 'REPRO INFILE(IN) OUTFILE(WORK ENV(RECFM(FB) RECSZ(20) BLKSZ(40)))';
  await idcams(`${write}\n${write}`, 0, work(''));
  await idcams(`${write} -\n COUNT(1)`, 0, work(',DISP=OLD'));
  expect(keys('MY.WORK.BG')).toBe('01 02 03 04 05 01');
  expect(await idcams('LISTCAT ENT(%MY.WORK) ALL')).toMatch(/IMP-DEFINE[\s\S]*REC-TOTAL-+4 /);
  await idcams('REPRO INFILE(WORK) OUTFILE(OUT)', 0, work(',DISP=(,DELETE)'));
  expect([keys('OUT', 'SD'), system.catalog().read().find('MY.WORK.BG')]).toEqual(['01 02 03 04 05 01', undefined]);
  await idcams('REPRO INFILE(PEOPLE) OUTFILE(IJSYS01)\nREPRO INFILE(IJSYS01) OUTFILE(OUT) SKIP(4)');
  expect(keys('OUT', 'SD')).toBe('05');
});

test('a dynamic file gets space at OPEN and gives it back, and the third DISP acts at an abend', async () => {
  const { system, idcams, keys } = await loaded(cluster('OTHER', 'NIXD REUSE NOALLOCATION RECFM(FB(20))'));
  const extents = () => system.catalog().read().requireCluster('OTHER').data.extents.length;
  expect(extents()).toBe(0);
  await idcams('REPRO IFILE(IN) OFILE(OTHER)');
  system.phase('FAIL', 'step.open("OTHER", { mode: "input" }); throw new Error("no");');
  await system.run('// DLBL OTHER,,,VSAM,DISP=(OLD,DELETE,KEEP)\n// EXEC FAIL');
  expect([extents(), keys('OTHER')]).toEqual([1, '01 02 03 04 05']);
  await system.run('// DLBL OTHER,,,VSAM,DISP=(OLD,DELETE)\n// EXEC FAIL');
  expect([extents(), keys('OTHER')]).toEqual([0, '']);
});
