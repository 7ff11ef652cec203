import { once } from 'node:events';
import { connect } from 'node:net';

export type Send = <Result = unknown>(command: string, parameters?: object) => Promise<Result>;

type Reply = [type: 1, id: number, error: { error: string; message: string } | null, result: unknown];

/** Firefox's own remote protocol: JSON messages, each after its length and a colon. Only it reaches DevTools. */
export async function connectMarionette(port: number): Promise<Send> {
  const socket = connect(port, '127.0.0.1');
  const waiting = new Map<number, { resolve(result: unknown): void; reject(error: Error): void }>();
  let buffer = Buffer.alloc(0);
  let lastId = 0;

  socket.on('data', (chunk: Buffer) => {
    buffer = Buffer.concat([buffer, chunk]);
    for (let colon = buffer.indexOf(':'); colon > 0; colon = buffer.indexOf(':')) {
      const end = colon + 1 + Number(buffer.toString('ascii', 0, colon));
      if (buffer.length < end) return;
      const message: unknown = JSON.parse(buffer.toString('utf8', colon + 1, end));
      buffer = buffer.subarray(end);
      if (!Array.isArray(message)) continue;
      const [, id, error, result] = message as Reply;
      if (error) waiting.get(id)?.reject(new Error(`${error.error}: ${error.message}`));
      else waiting.get(id)?.resolve(result);
      waiting.delete(id);
    }
  });
  await once(socket, 'data');
  socket.on('error', () => socket.destroy());
  socket.on('close', () =>
    waiting.forEach(({ reject }) => reject(new Error('Firefox closed the connection.'))),
  );

  return <Result>(command: string, parameters: object = {}) =>
    new Promise<Result>((resolve, reject) => {
      if (socket.destroyed) return reject(new Error('Firefox is closed.'));
      waiting.set(++lastId, { resolve, reject });
      const json = JSON.stringify([0, lastId, command, parameters]);
      socket.write(`${Buffer.byteLength(json)}:${json}`);
    });
}
