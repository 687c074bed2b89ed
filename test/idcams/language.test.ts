import { expect, test } from 'vitest';
import { newSystem } from '../support/system.js';

test.each([
  ['SET LASTCC = 4', 4],
  ['SET LASTCC=8\nSET MAXCC=2', 2],
  ['SET MAXCC=99\nSET MAXCC=0', 16],
  ['DELETE NONE\nIF LASTCC EQ 8 THEN SET MAXCC = 1', 1],
  ['LISTCAT ENT(NONE)\nIF MAXCC¬=4 THEN SET MAXCC=1\nELSE SET MAXCC=2', 2],
  ['IF LASTCC=0 -\n THEN SET MAXCC=1 -\n ELSE SET MAXCC=2', 1],
  ['IF LASTCC>0 THEN\nELSE SET MAXCC=3', 3],
  ['IF LASTCC>0 THEN\nSET MAXCC=3', 3],
  ['IF LASTCC=0 THEN IF MAXCC=1 THEN SET MAXCC=1\n ELSE SET MAXCC=2\nELSE SET MAXCC=3', 2],
  ['IF MAXCC LE 0 THEN DO\n SET LASTCC=4\n IF LASTCC=4 THEN SET MAXCC=5\nEND\nELSE DO\n SET MAXCC=9\nEND', 5],
  ['IF MAXCC>0 THEN REPRO IFILE(SYSIPT) ODS(X)\nDELETE NOT.A.COMMAND\n/*\nSET MAXCC=1', 1],
  ["SET MAXCC=X'0A' /* A COMMENT -\n THAT GOES ON */", 10],
  ['LISTC ENT(VSAM.MAS+\n   TER.CATALOG) /* WHY */ -\n\n NAME -\n\nSET MAXCC=1', 1],
  ['PARM SYNCHK\nDELETE NONE', 0],
  ['PARM MARGINS(5 20)\nXXXSET MAXCC=3     IGNORED', 3],
  ['BOGUS\nIF LASTCC=12 THEN SET MAXCC=7', 7],
  ['DELETE (A\nSET LASTCC=0', 12],
  ['IF LASTCC 0 THEN\nSET MAXCC=0', 16],
  ['SNAP SVOL(A) TVOL(B)', 12],
])('%j gives %i', async (commands, maxcc) => {
  const listing = await (await newSystem({ cylinders: 20 })).idcams(commands, '', maxcc);
  expect(listing).toContain(`IDC0002I IDCAMS PROCESSING COMPLETE. MAXIMUM CONDITION CODE WAS ${maxcc}`);
});

test.each([
  ['CL (NAME(A) VOL(DOSRES))', 'needs space'],
  ['CL (NAME(1A) VOL(DOSRES) TRK(1))', "IDC3203I ITEM '1A'"],
  ['CL (NAME(A) TRK(1) CYL(1))', 'EXCLUDE EACH OTHER'],
  ['CL (NAME(A) TRK(1) KEYS(10 75) RECSZ(80 80))', 'THE KEY ENDS AT BYTE 85'],
  ['CL (NAME(A) TRK(1) RECSZ(80 40000))', 'add SPANNED'],
  ['CL (NAME(A) TRK(1) VOL(SYSWK2))', 'has no space on volume SYSWK2'],
  ['CL (NAME(A) CYL(9000) VOL(DOSRES))', 'RETURN CODE IS 156'],
  ['CL (NAME(A) TRK(1)) CAT(NO.SUCH)', 'CATALOG NO.SUCH NOT FOUND'],
  ['CL (NAME(VSESP.USER.CATALOG) TRK(1))', 'IDC3013I DUPLICATE DATA SET NAME'],
  ['AIX (NAME(A) RELATE(NONE) TRK(1))', 'RETURN CODE IS 80'],
  ['MCAT (NAME(OTHER) VOL(SYSWK2) CYL(2))', 'must be that of DLBL IJSYSCT'],
])('DEFINE %s fails, and defines nothing', async (object, message) => {
  const system = await newSystem({ cylinders: 20 });
  expect(await system.idcams(`DEFINE ${object}`, '', 12)).toContain(message);
  expect(system.catalog().read().clusters()).toEqual([]);
});

test('DEFINE takes what real jobs carry, and the component wins over the cluster', async () => {
  const listing = await (await newSystem()).idcams(`
    DEFINE CLUSTER ( -
           NAME ('REAL.JOB' ) -
           CYLINDERS(0000002,0000001) -
           SHAREOPTIONS (2 3) RECORDSIZE (100,200) -
           VOLUMES (SYSWK1 DOSRES ) -
           NOREUSE INDEXED IMBED SPEED REPLICATE USECLASS(0 P) -
           FREESPACE (15 7) KEYS (10 0 ) NOCOMPRESSED -
           TO (99366 ) OWNER(ME)) -
           DATA (NAME (REAL.JOB.@D@ ) KEYS(12 3) -
           CONTROLINTERVALSIZE (4000 ) ) -
           INDEX (NAME (REAL.JOB.@I@ ) CISZ(2048) TRK(2 1)) -
           CATALOG (VSESP.USER.CATALOG VSESPUC)
    DEF CL (NAME(LIKE.IT) MODEL(REAL.JOB) RECSZ(50 50)) -
           CAT(VSESP.USER.CATALOG)
    LISTCAT ALL CATALOG(VSESP.USER.CATALOG)
  `);
  expect(listing).toContain(
    '       KEYLEN----------------12     AVGLRECL-------------100     BUFSPACE-----------10240     CISIZE--------------4096\n',
  );
  expect(listing).toMatch(/KEYLEN-+12 +AVGLRECL-+50 /);
  for (const text of [
    'CLUSTER ------- REAL.JOB\n',
    '\n   DATA ------- REAL.JOB.@D@',
    'EXPIRATION------1999.366',
    'SHROPTNS(2,3) SPEED',
    'SPACE-TYPE------CYLINDER',
    'VOLFLAG--------CANDIDATE',
    'VOLUME -------- SYSWK1',
  ]) {
    expect(listing).toContain(text);
  }
});
