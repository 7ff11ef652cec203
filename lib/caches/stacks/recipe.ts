// How a header is changed in one stack. All text in these is safe in any configuration file.

/** A change to the header of some responses. */
export interface HeaderChange {
  name: 'Cache-Control' | 'Vary';
  /** The value that is at fault. Undefined where the header is missing. */
  from: string | undefined;
  to: string;
  kind: 'page' | 'file' | 'data';
  /**
   * Set where one setting can cover a class of responses: no-cache for every page or for the files at `paths`, or a year
   * for the one folder in `paths`.
   */
  covers?: 'pages' | 'files' | 'folder';
  /** The first few. */
  paths: readonly string[];
  /** `from` is a bare max-age beside Expires, as a server's own setting for a lifetime writes it. */
  isFromExpires: boolean;
}

export interface Recipe {
  /** Where the code goes. Without code, where the header is set. */
  where: string;
  /** At most six lines. */
  code?: string;
  /** The value that the code sends, where that has the same effect in other words. */
  sends?: string;
  assumes?: string;
}
