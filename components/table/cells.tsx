import {
  Braces,
  EqualNot,
  File,
  FileCode,
  FileText,
  FileType,
  Film,
  FlaskConical,
  Image,
  Palette,
} from 'lucide-react';
import type { LucideIcon } from 'lucide-react';
import type { ReactNode } from 'react';
import { answeringLayer, edgeLayers } from '../../lib/caches/edge/layers.ts';
import type { ResourceType } from '../../lib/http/exchange.ts';
import type { CopyStatus } from '../../lib/report/analysis/copy-status.ts';
import {
  describeDifference,
  isSurprise,
  sourceLabel,
  tagOf,
} from '../../lib/traffic/history/describe-history.ts';
import type { Row } from '../../lib/report/analysis/row.ts';
import { freshnessLabel, nextRequestLabel } from '../../lib/report/analysis/status-labels.ts';
import { formatBytes } from '../../lib/http/support/words.ts';
import { SeverityIcon } from '../common/controls.tsx';
import { recheckTag } from '../../lib/extension/capture/describe-recheck.ts';

const TYPE_ICONS: Partial<Record<ResourceType, LucideIcon>> = {
  document: FileText,
  script: FileCode,
  stylesheet: Palette,
  image: Image,
  font: FileType,
  media: Film,
  fetch: Braces,
};

/** A narrow column cuts its text, so the whole of it is also the tooltip. */
export function text(content: string, className: string = ''): ReactNode {
  return (
    <span className={`text ${className}`} title={content}>
      {content}
    </span>
  );
}

const hasFailed = ({ status, observation }: Row): boolean => status >= 400 || observation.source === 'failed';

/** Stands before the name where the table has no room for the status column. */
export function failureTag(row: Row): ReactNode {
  return hasFailed(row) && <span className="tag failure">{row.status || 'failed'}</span>;
}

function RecheckTag({ row: { recheck } }: { row: Row }): ReactNode {
  const [tag, isBad] = (recheck && recheckTag(recheck)) ?? [];
  return tag && <span className={isBad ? 'tag failure' : 'tag kind'}>{tag}</span>;
}

export function name(row: Row, failure: ReactNode): ReactNode {
  const { exchange } = row.observation;
  const Icon = exchange.probe ? FlaskConical : (TYPE_ICONS[row.type] ?? File);
  const tag = tagOf(row.observation);
  return (
    <>
      {failure || <Icon className="soft" />}
      {tag && (
        <span className="tag kind" title={tag}>
          {tag}
        </span>
      )}
      <RecheckTag row={row} />
      <span className={hasFailed(row) ? 'text error' : 'text'} title={exchange.request.url}>
        {row.name.replace(/%2F/gi, '/')}
      </span>
    </>
  );
}

export function status(row: Row): ReactNode {
  return <span className={hasFailed(row) ? 'error' : ''}>{row.status || '–'}</span>;
}

export function SurpriseIcon(): ReactNode {
  return <EqualNot className="info" role="img" aria-label="not as predicted" />;
}

/** Where the table has no room for the column Edge, the shared cache that answered is named here. */
export function answerer({ observation, edge }: Row, showsEdge: boolean): string {
  const layer =
    edge && !showsEdge ? answeringLayer(edgeLayers(observation.exchange.response.headers)) : undefined;
  if (!layer || layer.kind === 'application') return sourceLabel(observation);
  const name = layer.label.replace(/^A /, '');
  return observation.source === 'revalidated' ? `304 from ${name}` : name;
}

export function source(row: Row, showsEdge: boolean): ReactNode {
  const { observation } = row;
  const label = answerer(row, showsEdge);
  const difference = describeDifference(observation);
  const title = difference ? `${label}. ${difference}` : label;
  return (
    <>
      <span className={observation.source === 'failed' ? 'text error' : 'text'} title={title}>
        {label}
      </span>
      {isSurprise(observation.comparison) && (
        <span className="push" title={difference}>
          <SurpriseIcon />
        </span>
      )}
    </>
  );
}

export function fresh(copyStatus: CopyStatus): ReactNode {
  const { state, remaining, lifetime } = copyStatus;
  const share = remaining === Infinity ? 1 : remaining / lifetime;
  return (
    <>
      {state === 'fresh' && (
        <span className="meter">
          <span style={{ width: `${Math.round(share * 100)}%` }} />
        </span>
      )}
      {text(freshnessLabel(copyStatus), state === 'fresh' ? '' : 'soft')}
    </>
  );
}

export function next(copyStatus: CopyStatus): ReactNode {
  const label = nextRequestLabel(copyStatus);
  return text(label, label === '304 unlikely' ? 'warning' : label === 'unknown' ? 'soft' : '');
}

export function bytes(amount: number | undefined): ReactNode {
  return (
    <span className={amount ? 'push' : 'push soft'}>{amount === undefined ? '–' : formatBytes(amount)}</span>
  );
}

export function time(ms: number | undefined): ReactNode {
  if (ms === undefined) return <span className="push soft">–</span>;
  return <span className="push">{ms < 1000 ? `${Math.round(ms)} ms` : `${(ms / 1000).toFixed(1)} s`}</span>;
}

export function issues({ worst, problems }: Pick<Row, 'worst' | 'problems'>): ReactNode {
  return (
    worst && (
      <>
        <SeverityIcon severity={worst} />
        {problems}
      </>
    )
  );
}
