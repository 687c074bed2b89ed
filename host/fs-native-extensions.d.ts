declare module 'fs-native-extensions' {
  export function tryLock(fd: number, offset: number, length: number, options: { shared: boolean }): boolean;
  export function waitForLockSync(fd: number, offset: number, length: number, options: { shared: boolean }): void;
  export function unlock(fd: number, offset: number, length: number): void;
}
