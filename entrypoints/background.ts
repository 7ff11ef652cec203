import { defineBackground } from 'wxt/utils/define-background';
import { serveTabs } from '../lib/extension/browser-host.ts';

export default defineBackground(serveTabs);
