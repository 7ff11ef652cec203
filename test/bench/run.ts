import { cpus } from 'node:os';
import { removeFolder, scratchFolder } from '../../scripts/machine/processes.ts';
import { benchBodies } from './bodies.ts';
import { benchCommand } from './command.ts';
import { benchDigests } from './digests.ts';
import { benchPanel } from './panel.ts';
import { benchPredict } from './predict.ts';
import { benchSite } from './site.ts';

const PARTS = {
  predict: benchPredict,
  command: benchCommand,
  bodies: benchBodies,
  site: benchSite,
  panel: benchPanel,
  digests: benchDigests,
};
const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
const folder = scratchFolder('bench');

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`);
try {
  for (const name of wanted) {
    if (!PARTS[name])
      throw new Error(`There is no benchmark “${name}”. Name any of: ${Object.keys(PARTS).join(', ')}.`);
    await PARTS[name](folder);
  }
} finally {
  removeFolder(folder);
}
