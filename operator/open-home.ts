import { Home } from '../host/home.js';
import { statePath } from '../initiators/system/state.js';

export interface HomeOption {
  home?: string;
}

/** The system folder, created on first use. */
export async function openHome({ home: root }: HomeOption): Promise<Home> {
  const home = new Home(root);
  if (!home.storage.exists(statePath(home)))
    await (await import('../initiators/system/create-system.js')).createSystem(home);
  // A newer or damaged system is refused before anything in it is touched.
  home.settings();
  return home;
}
