// What Linux says about a process.
import type { ChildProcess } from 'node:child_process';
import fs from 'node:fs';
import { errorCode } from './errors.js';

/** The unit of /proc's times, which Linux fixes at a hundredth of a second. */
const TICK_MS = 10;

export interface ProcessUse {
  /** Running, or ready to. */
  wantsCpu: boolean;
  isStopped: boolean;
  cpuMs: number;
  /** Of the children that it has waited for. */
  childrenCpuMs: number;
}

function procFile(pid: number, name: string): string {
  try {
    return fs.readFileSync(`/proc/${pid}/${name}`, 'utf8');
  } catch {
    return '';
  }
}

/** Undefined once it has gone. */
export function useOf(pid: number): ProcessUse | undefined {
  const stat = procFile(pid, 'stat');
  if (!stat) return undefined;
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ', 15);
  const [user, system, childrenUser, childrenSystem] = fields.slice(11).map((ticks) => TICK_MS * Number(ticks));
  return {
    wantsCpu: fields[0] === 'R',
    isStopped: fields[0] === 'T',
    cpuMs: user + system,
    childrenCpuMs: childrenUser + childrenSystem,
  };
}

/** Its system calls that read or write. */
export function transfersOf(pid: number): number {
  return [...procFile(pid, 'io').matchAll(/^sysc[rw]: (\d+)/gm)].reduce((sum, [, count]) => sum + Number(count), 0);
}

/** A process, then all that it has started. */
export function familyOfProcess(pid: number): number[] {
  const children = procFile(pid, `task/${pid}/children`).split(' ').filter(Boolean).map(Number);
  return [pid, ...children.flatMap(familyOfProcess)];
}

/** To a process that may have gone. A negative `pid` is a group. */
export function signalProcess(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(pid, signal);
  } catch (error) {
    if (errorCode(error) !== 'ESRCH') throw error;
  }
}

export function killFamily({ pid, exitCode, signalCode }: ChildProcess): void {
  if (pid && exitCode === null && !signalCode) for (const each of familyOfProcess(pid)) signalProcess(each, 'SIGKILL');
}
