#!/bin/sh
# How release 1.0.0 made system.tar.gz, in an empty folder. SURFACE=path makes promises.test.ts write surface.txt.
set -eu
export VSE_HOME=home
vse init --cylinders 60
vse volume create FBA001 --type 9336 --blocks 4000
printf 'K1 WEST\nK2 EAST\nK3 WEST\n' > records.txt
vse import records.txt PLAIN --text --lrecl 80
vse import records.txt ON.FBA --text --variable --volume FBA001
echo "export default (step) => step.print('HELLO FROM A PHASE');" > HELLO.ts
echo '// EXEC HELLO' > GREET.proc
vse lib add HELLO.ts GREET.proc --sublib SHOP.OWN
printf '       %s\n' 'IDENTIFICATION DIVISION. PROGRAM-ID. OLDCOB.' "PROCEDURE DIVISION. DISPLAY 'HELLO FROM COBOL'." > OLDCOB.cbl
vse lib add OLDCOB.cbl
cluster() { printf ' DEFINE CLUSTER (NAME(%s) VOLUMES(DOSRES) TRACKS(1 1) -\n  %s)\n REPRO INFILE(PLAIN) ODS(%s)\n' "$1" "$2" "$1"; }
vse run - <<END
// JOB MAKE
// DLBL PLAIN
// DLBL SAVED
// TLBL T,'ON.TAPE',,TAPE01
// EXEC IDCAMS
$(cluster KSDS 'KEYS(2 0) RECORDSIZE(80 80)')
$(cluster ESDS 'NONINDEXED RECORDSIZE(80 80)')
$(cluster RRDS 'NUMBERED RECORDSIZE(80 80)')
$(cluster VRRDS 'NUMBERED RECORDSIZE(40 80)')
$(cluster SPANNED 'KEYS(2 0) SPANNED CISZ(512) RECORDSIZE(80 2000)')
$(cluster PACKED 'KEYS(2 0) COMPRESSED RECORDSIZE(80 80)')
$(cluster SAM 'NONINDEXED RECORDFORMAT(FIXBLK(80))')
 DEFINE AIX (NAME(SIDES) RELATE(KSDS) KEYS(4 3) VOLUMES(DOSRES) -
  TRACKS(1 1))
 DEFINE PATH (NAME(BY.SIDE) PATHENTRY(SIDES))
 BLDINDEX IDS(KSDS) ODS(SIDES)
 DEFINE GDG (NAME(GROUP) LIMIT(3))
 REPRO INFILE(PLAIN) OUTFILE(T ENV(PDEV(2400)))
 BACKUP (ESDS) BPFILE(SAVED)
/*
// DLBL PLAIN
// DLBL NEW,'GROUP(+1)'
// EXEC IDCAMS
 REPRO INFILE(PLAIN) OUTFILE(NEW)
/*
/&
END
printf '// JOB FAILS\n// LIBDEF *,SEARCH=SHOP.OWN\n// EXEC IDCAMS\n SET MAXCC=16\n/*\n// EXEC HELLO\n/&\n' | vse run - || true
for job in READY,CLASS=A TIMED,DISP=K,DUETIME=0300,DUEDAY=DAILY HELD,DISP=H; do
  printf '* $$ JOB JNM=%s\n// JOB X\n/&\n* $$ EOJ\n' "$job" | vse submit -
done
rm -rf home/logs home/locks home/work home/cache
tar -czSf system.tar.gz --owner=0 --group=0 --numeric-owner home
