import { startCapture } from '../../lib/extension/devtools.ts';

startCapture();
