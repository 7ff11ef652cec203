import type { IncomingMessage } from 'node:http';

export interface Resource {
  type: string;
  body: string;
  headers: Record<string, string>;
  status?: number;
  /** It answers every conditional request in full, as Apache does for a compressed file. */
  ignoresConditions?: boolean;
}

/** A resource, or a function that makes one for each request. */
export type Route = Resource | ((request: IncomingMessage) => Resource);
export type Routes = Record<string, Route>;
