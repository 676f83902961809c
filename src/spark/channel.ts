// Frames between this process and the Python driver: two lengths, a JSON header, then raw bytes.
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';

export interface Packet {
  header: Record<string, unknown>;
  body: Buffer;
}

const PREFIX_BYTES = 8;

export function sendFrame(socket: Socket, header: object, body: Uint8Array = new Uint8Array()): void {
  // JSON has no infinity, which an expression may hold. Python's float() takes the word.
  const spelled = (_: string, value: unknown): unknown =>
    typeof value === 'number' && !Number.isFinite(value) ? String(value) : value;
  const text = Buffer.from(JSON.stringify(header, spelled));
  const lengths = Buffer.alloc(PREFIX_BYTES);
  lengths.writeUInt32LE(text.length, 0);
  lengths.writeUInt32LE(body.length, 4);
  socket.write(Buffer.concat([lengths, text, body]));
}

export async function* readFrames(stream: AsyncIterable<Buffer>): AsyncIterable<Packet> {
  let pieces: Buffer[] = [];
  let [held, wanted] = [0, PREFIX_BYTES];
  for await (const piece of stream) {
    pieces.push(piece);
    held += piece.length;
    while (held >= wanted) {
      const bytes = pieces.length === 1 ? pieces[0] : Buffer.concat(pieces);
      const headerEnd = PREFIX_BYTES + bytes.readUInt32LE(0);
      const end = headerEnd + bytes.readUInt32LE(4);
      const whole = held >= end;
      pieces = [whole ? bytes.subarray(end) : bytes];
      [held, wanted] = [pieces[0].length, whole ? PREFIX_BYTES : end];
      if (!whole) break;
      yield {
        header: JSON.parse(bytes.toString('utf8', PREFIX_BYTES, headerEnd)),
        body: bytes.subarray(headerEnd, end),
      };
    }
  }
}

export interface Listener {
  /** `PORT:SECRET`, for the driver's environment. */
  address: string;
  /** The first connection that gives the secret. */
  driver: Promise<Socket>;
  close(): void;
}

/** spark-submit hands its Python program neither standard input nor a clean standard output, hence a socket. */
export async function listenForDriver(): Promise<Listener> {
  const secret = randomBytes(16).toString('hex');
  const server = createServer({ noDelay: true });
  const strangers = new Set<Socket>();
  const close = (): void => {
    server.close();
    for (const socket of strangers) socket.destroy();
  };
  const driver = new Promise<Socket>((resolve) => {
    server.on('connection', (socket) => {
      strangers.add(socket);
      socket.on('error', () => socket.destroy());
      socket.once('readable', () => {
        if (String(socket.read(secret.length)) !== secret) return void socket.destroy();
        strangers.delete(socket);
        close();
        resolve(socket);
      });
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { address: `${(server.address() as AddressInfo).port}:${secret}`, driver, close };
}
