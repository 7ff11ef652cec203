import type { Exchange } from '../../http/exchange.ts';

/** What a tag of some format holds. */
export interface TagContents {
  size?: number;
  /** Milliseconds since the epoch. */
  modified?: number;
  inode?: number;
  parts?: number;
}

export interface EtagFormat {
  id: string;
  label: string;
  madeFrom: 'file' | 'content' | 'upload';
  /** Matched against the tag without its quotes and coding suffix. */
  shape: RegExp;
  read?(...groups: string[]): TagContents;
  /** What Server or X-Powered-By would say. */
  server?: RegExp;
  /** For a server that does not name itself: whether the other headers are the ones it sends. */
  fits?(exchange: Exchange): boolean;
  /** Without this, the tag is not of this format. */
  requires?(exchange: Exchange): boolean;
  /** Whether the shape alone is rare enough to go by. */
  distinctive?: boolean;
  alwaysWeak?: boolean;
  /** The id of the OriginModel by which its maker answers conditions, where that is not as RFC 9110 says. */
  origin?: string;
}

export const hex = (digits: string = ''): number => parseInt(digits, 16);

/** A file's size and its time in milliseconds, both in decimal. Several servers write this. */
export const SIZE_AND_TIME: Pick<EtagFormat, 'madeFrom' | 'shape' | 'read'> = {
  madeFrom: 'file',
  shape: /^(\d{1,12})-(\d{12,13})$/,
  read: (size, time) => ({ size: Number(size), modified: Number(time) }),
};

/** Plain digests, which any application may send. */
export const DIGEST_FORMATS: readonly EtagFormat[] = [
  { id: 'md5', label: 'An MD5 digest', madeFrom: 'content', shape: /^[0-9a-f]{32}$/i, distinctive: true },
  { id: 'sha-1', label: 'A SHA-1 digest', madeFrom: 'content', shape: /^[0-9a-f]{40}$/i, distinctive: true },
  {
    id: 'sha-256',
    label: 'A SHA-256 digest',
    madeFrom: 'content',
    shape: /^[0-9a-f]{64}$/i,
    distinctive: true,
  },
];
