import { useMemo } from 'react';
import type { ReactNode } from 'react';
import { decodeField } from '../../lib/caches/decoding/index.ts';
import type { Token } from '../../lib/caches/decoding/types.ts';
import type { MessageKind } from '../../lib/http/fields/directives.ts';
import { clip, plural } from '../../lib/http/support/words.ts';
import type { Exchange } from '../../lib/http/exchange.ts';
import { hideMasks } from '../../lib/input/secrets/mask.ts';
import type { Observation } from '../../lib/traffic/history/observation.ts';
import { SeverityIcon, Spec } from '../common/controls.tsx';

const MOST_TOKENS = 100;
const LONGEST_VALUE = 2000;

/** A token that is the whole value is not repeated. */
function Tokens({ tokens, value }: { tokens: Token[]; value?: string }): ReactNode {
  return (
    <ul className="tokens">
      {tokens.slice(0, MOST_TOKENS).map(({ text, meaning, problem, children }, index) => (
        <li key={index}>
          {problem && (
            <>
              <SeverityIcon severity="warning" />{' '}
            </>
          )}
          {text !== value && (
            <>
              <code className="token">{clip(text, 200)}</code>{' '}
            </>
          )}
          {clip(meaning, LONGEST_VALUE)}
          {!!children?.length && <Tokens tokens={children} />}
        </li>
      ))}
      {tokens.length > MOST_TOKENS && <li className="soft">and {tokens.length - MOST_TOKENS} more</li>}
    </ul>
  );
}

function Message({
  title,
  exchange,
  message,
}: {
  title: string;
  exchange: Exchange;
  message: MessageKind;
}): ReactNode {
  const { headers, headersWithheld } = exchange[message];
  const decoded = useMemo(
    () => headers.map((field) => decodeField(field, exchange, message)),
    [headers, exchange, message],
  );
  const others = headers.filter((_field, index) => !decoded[index]);
  return (
    <section className="stack">
      <h3>{title}</h3>
      {decoded.map(
        (field, index) =>
          field && (
            <div key={index}>
              <code>
                <strong>{field.name}:</strong> {clip(field.value, LONGEST_VALUE)}
              </code>{' '}
              <Spec spec={field.spec} />
              <Tokens tokens={field.tokens} value={field.value} />
            </div>
          ),
      )}
      {headersWithheld ? (
        <p className="soft">The browser withheld some or all of these headers.</p>
      ) : (
        others.length === headers.length && <p className="soft">No caching headers.</p>
      )}
      {others.length > 0 && (
        <details>
          <summary>{plural(others.length, 'other header')}</summary>
          <pre className="request">
            {others.map(({ name, value }) => `${name}: ${clip(hideMasks(value), LONGEST_VALUE)}`).join('\n')}
          </pre>
        </details>
      )}
    </section>
  );
}

function responseTitle({ source, basis, exchange }: Observation): string {
  if (basis === 'only-304') return 'The 304 (the download was not seen)';
  if (exchange.readFromCache) return 'Stored response';
  return source === 'revalidated' ? 'Stored response, updated by the 304' : 'Response';
}

export function Headers({ observation }: { observation: Observation }): ReactNode {
  const { exchange, stored, basis } = observation;
  return (
    <div className="stack">
      <Message
        title={responseTitle(observation)}
        exchange={basis === 'only-304' ? exchange : stored}
        message="response"
      />
      <Message title="Request" exchange={exchange} message="request" />
      {exchange.credentialsRemoved && (
        <p className="soft">Chrome removed any Cookie, Set-Cookie and Authorization from this HAR file.</p>
      )}
    </div>
  );
}
