import { TAPE_MOTIONS } from '../../../dasd/tape/drive.js';
import { tapeNameOf } from '../../../dasd/tape/tape-library.js';
import { CardError } from '../../../jcl/diagnostic.js';
import { addressOf, type Operand, Operands } from '../../../jcl/operands.js';
import type { Interpreter, StatementEntry } from '../interpreter.js';
import { unitOf } from './assignments.js';

function driveAt(control: Interpreter, operand: Operand): string | undefined {
  const isUnit = operand.text.startsWith('SYS');
  if (!isUnit) control.requireDevice(addressOf(operand), 'tape', operand.at);
  const device = isUnit ? control.assignment(unitOf(operand)) : control.devices.get(addressOf(operand));
  if (device === undefined || device === 'UA') control.lacksAssignment(operand.text, operand.at);
  if (typeof device !== 'object') return undefined;
  control.requireDevice(device.address, 'tape', operand.at);
  return control.devices.get(device.address)?.class === 'tape'
    ? device.address
    : operand.fail(`${operand.text} is a ${device.class}, and no tape drive`);
}

function startVirtualTape(control: Interpreter, address: string, operands: Operands): void {
  const parts = operands.every('FILE');
  const name = tapeNameOf(parts.map((part) => part.string('FILE', 100)).join(''));
  const access = operands.flag(['READ', 'WRITE', 'SCRATCH'], 1) ?? 'WRITE';
  control.act(() => {
    const drive = control.drive(address);
    const { library } = drive;
    if (!library.has(name) && access === 'READ')
      parts[0].fail(`TAPE ${name} NOT FOUND: bring it in with vse tape attach PATH --name ${name}`);
    if (!library.has(name)) library.create(name, false);
    drive.mountForAll(name, access === 'READ');
    if (access === 'SCRATCH') drive.move('DSE');
    control.log(`1YM3I THE TAPE ${name} IS MOUNTED ON ${address}`);
  });
}

export const TAPE_STATEMENTS: Record<string, StatementEntry> = {
  MTC: {
    summary: `Moves a tape: ${TAPE_MOTIONS.join(', ')}`,
    run(control, statement) {
      const operands = new Operands(statement, []).atMost(3);
      const motion = operands.required(0, 'an operation, such as REW').oneOf(TAPE_MOTIONS);
      const count = operands.optional(2)?.number('the count', 1, 9999);
      const address = driveAt(control, operands.required(1, 'a unit or an address'));
      if (address) control.act(() => control.drive(address).move(motion, count));
    },
  },
  VTAPE: {
    summary:
      "START mounts the system's tape that has the name of FILE, for all jobs; STOP unloads it. LOC has no effect",
    run(control, statement) {
      const operands = new Operands(statement, ['UNIT', 'LOC', 'FILE']);
      const action = operands.required(0, 'START, STOP or QUERY').oneOf(['START', 'STOP', 'QUERY']);
      operands.onlyFlags(['READ', 'WRITE', 'SCRATCH'], 1);
      const missing = { START: ['UNIT', 'FILE'], STOP: ['UNIT'], QUERY: [] }[action].find(
        (keyword) => operands.every(keyword).length === 0,
      );
      if (missing) throw new CardError(`VTAPE ${action} needs ${missing}=`, statement.at);
      const unit = operands.keyword('UNIT');
      const address = unit && driveAt(control, unit);
      if (action === 'START') startVirtualTape(control, address ?? '', operands);
      else if (action === 'STOP') control.act(() => control.drive(address ?? '').mountForAll(undefined));
      else
        for (const device of control.devices.values())
          if (device.class === 'tape' && device.address === (address ?? device.address))
            control.act(() =>
              control.log(
                `1YM9I ${device.address} ${control.drive(device.address).mounted('write')?.name ?? 'IS EMPTY'}`,
              ),
            );
    },
  },
};
