import type { Exchange } from './exchange.ts';
import { firstValue } from './headers.ts';

/** Decimal units, as DevTools shows them. */
export function formatBytes(bytes: number): string {
  if (bytes < 1000) return `${Math.round(bytes)} B`;
  const power = bytes < 999_500 ? 1 : bytes < 999_500_000 ? 2 : 3;
  const value = bytes / 1000 ** power;
  return `${value < 9.95 ? value.toFixed(1) : Math.round(value)} ${'kMG'[power - 1]}B`;
}

export function contentLength(exchange: Exchange): number | undefined {
  const value = firstValue(exchange.response.headers, 'content-length')?.trim();
  return value !== undefined && /^\d{1,15}$/.test(value) ? Number(value) : undefined;
}

/** What downloading this response in full costs, as far as is known. */
export function downloadSize(exchange: Exchange): number | undefined {
  if (exchange.response.status === 304) return exchange.contentSize || undefined;
  const downloaded = exchange.source === 'network' ? exchange.transferSize : undefined;
  return contentLength(exchange) ?? (downloaded || exchange.contentSize);
}
