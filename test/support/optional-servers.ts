import { isMissing } from '../../scripts/machine/programs.ts';

/** Outside CI, the tests of a server that is not installed are skipped. */
export const OPTIONAL_SERVERS = ['nginx', 'apache', 'caddy', 'varnish'];

export const isCi = !['', '0', 'false'].includes(process.env.CI ?? '');

export const isLeftOut = (name) => !isCi && OPTIONAL_SERVERS.includes(name) && isMissing(name);
