import type { Settings } from '../../host/settings.js';
import type { Device, DeviceClass } from '../../programs/environment.js';

export const CONSOLE: Device = { class: 'console', address: '01F' };

/** The names by which ASSGN may ask for a kind of device. Any disk will do, whichever type is asked for. */
const GENERIC_NAMES: Record<Exclude<DeviceClass, 'console'>, string> = {
  disk: 'DISK CKD ECKD FBA 2311 2314 3310 3330 3330B 3340 3340R 3350 3370 3375 3380 3390 9332 9335 9336 9345',
  tape: 'TAPE CARTRIDGE TPA 2400T7 2400T9 3410T7 3410T9 3420T7 3420T9 3424 3430 3480 3490 3490E 3590 3592 8809 9346 9347 9348',
  printer: 'PRINTER PRT1 1403 1403U 1443 3200 3203 3211 3262 3289 3800 3800B 3800C 3800BC 4245 4248 5203 5203U 6262',
  reader: 'READER 1442N1 2501 2520B1 2540R 2560 3504 3505 3525RP 5425',
  punch: 'PUNCH 1442N2 2520B2 2520B3 2540P 3525P',
};

export const CLASS_OF_GENERIC = new Map(
  Object.entries(GENERIC_NAMES).flatMap(([kind, names]) =>
    names.split(' ').map((name) => [name, kind as DeviceClass] as const),
  ),
);

export function devicesOf({ disks, devices }: Settings): Map<string, Device> {
  const all: Device[] = [
    CONSOLE,
    ...disks.map(({ address, volser }): Device => ({ class: 'disk', address, volser })),
    ...devices,
  ];
  return new Map(all.map((device) => [device.address, device]));
}

/** What a device that the system lacks is likely to be, by its unit or else by the habits of VSE shops. */
export function guessClass(unit: string, address: string): Exclude<DeviceClass, 'console'> {
  const byUnit = ({ SYSLST: 'printer', SYSPCH: 'punch', SYSIPT: 'reader', SYSRDR: 'reader', SYSIN: 'reader' } as const)[
    unit
  ];
  const byLastDigit = ({ C: 'reader', D: 'punch', E: 'printer', F: 'printer' } as const)[address[2]];
  return byUnit ?? (/^(.[0E]|0.)/.test(address) ? byLastDigit : undefined) ?? (address[1] === '8' ? 'tape' : 'disk');
}
