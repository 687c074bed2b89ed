import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { expect, test } from 'vitest';
import { findOnPath } from '../../host/child-process.js';
import { mustRun } from '../support/media.js';
import { served } from '../support/service.js';
import { afterTest, job, lacks, until } from '../support/system.js';

const needsBrowser = test.skipIf(lacks('chromium'));

async function signedIn(...flags) {
  const service = await served(...flags);
  const browser = await chromium.launch({
    executablePath: findOnPath('chromium'),
    args: ['--no-proxy-server', '--disable-quic'],
  });
  afterTest(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 1200, height: 640 } });
  const faults = [];
  page.on('pageerror', (error) => faults.push(error)).on('dialog', (dialog) => dialog.accept());
  page.on(
    'request',
    (request) => request.url().startsWith(`http://127.0.0.1:${service.port}/`) || faults.push(request.url()),
  );
  page.setDefaultTimeout(20_000);
  afterTest(() => expect(faults).toEqual([]));
  await page.goto(service.signIn);
  const see = (text) => page.getByText(text).first().waitFor();
  const click = (name, role = 'button') => page.getByRole(role, { name }).first().click();
  /** SCREENSHOTS=folder keeps them. */
  const shoot = (name) =>
    process.env.SCREENSHOTS && page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`) });
  return { ...service, page, see, click, shoot };
}

needsBrowser('an operator edits, submits, alters, answers, follows and restarts a job', async () => {
  const { system, page, see, click, shoot } = await signedIn('--attended');
  system.phase('ASK', "step.print('<b>BEFORE</b>'); step.print('GOT ' + step.ask('WHICH TAPE?')); return 8;");
  await see('No entry is here');
  await page.keyboard.press('Alt+5');
  await page.getByLabel('Deck').fill('// JOB WEB\n// EXEC ASKK\n/&');
  await see('did you mean ASK?');
  await shoot('editor');
  await page.getByLabel('Deck').fill(job('WEB', 'DISP=H', '// EXEC ASK'));
  await page.keyboard.press('Control+Enter');
  await see('WEB is job 1');
  await click('Reader', 'link');
  await click('Alter');
  await page.getByRole('dialog').getByLabel('priority').fill('7');
  await page.keyboard.press('Enter');
  await until(() => system.queue('RDR')[0].priority === 7);
  await click('Release');
  await click('Partitions', 'link');
  await see('WHICH TAPE?');
  await click('WEB 1', 'link');
  await see('<b>BEFORE</b>');
  system.command('0 FIRST');
  await see('GOT FIRST');
  await click('List', 'link');
  await see('RC 8');
  await shoot('queue');
  await click('Restart');
  await click('Console', 'link');
  await page.getByLabel('asks: WHICH TAPE?').fill('SECOND');
  await shoot('operator');
  await page.keyboard.press('Enter');
  await until(() => system.listing('WEB').includes('GOT SECOND'));
  system.vse(['stop']);
  await see('The connection to the system is lost');
});

needsBrowser("a dropped deck runs, and the night's listings, chart and files can be read", async () => {
  const { system, page, see, click, shoot } = await signedIn();
  mustRun(system, 'demo');
  await click('NIGHTLY', 'link');
  await see('497 ORDERS POSTED');
  await page.getByRole('button', { name: 'POST RC 4' }).waitFor();
  await shoot('console');
  await click('Night', 'link');
  await page.waitForFunction(() => document.querySelector('img')?.naturalWidth > 0);
  await shoot('night');
  await click('Files', 'link');
  await click(/^SHOP.CUSTOMER$/, 'link');
  await page.getByLabel('hex').check();
  await see(/FFFFF/);
  await shoot('records');

  system.phase(
    'LONG',
    "for (let line = 1; line <= 1e6; line++) step.print('LINE ' + line, line % 50 ? 'single' : 'page'); throw new Error('AT LAST');",
  );
  const dataTransfer = await page.evaluateHandle((deck) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([deck], 'a.jcl'));
    return transfer;
  }, '// JOB LONG\n// EXEC LONG\n/&\n');
  await page.dispatchEvent('main', 'drop', { dataTransfer });
  await click('List', 'link');
  await see('abended');
  await click('LONG', 'link');
  await see(/^LINE 1$/);
  await click('First error');
  await see('ABENDED: AT LAST');
  await page.getByLabel('Search').fill('line 654321');
  await page.keyboard.press('Enter');
  await see(/^LINE 654321$/);
  await page.getByLabel('page').fill('3');
  await page.keyboard.press('Enter');
  await see(/^LINE 100$/);
  await page.getByLabel('Listing').press('End');
  await see('EOJ LONG');
  expect(await page.locator('.rows > div').count()).toBeLessThan(60);
});
