// Sockets that read straight into memory that is used again. node:http makes two buffers for every 64 KB, which costs
// more than scanning them does.
import type { Socket } from 'node:net';

const SLAB_BYTES = 512 << 10;
const LEAST_ROOM_BYTES = 16 << 10;
// Servers commonly close a connection after five idle seconds.
const MOST_IDLE_MS = 4000;

/** Memory that goes back to its pool when its last holder lets go. */
export class Slab {
  readonly bytes = Buffer.allocUnsafeSlow(SLAB_BYTES);
  private holders = 0;

  constructor(private readonly pool: Slab[]) {}

  hold(): this {
    this.holders++;
    return this;
  }

  release(): void {
    if (--this.holders === 0) this.pool.push(this);
  }
}

export interface Listener {
  /** It must hold the slab, to keep these bytes past the call. */
  onBytes(slab: Slab, start: number, end: number): void;
  /** With no error if the server closed it in good order. */
  onEnd(error?: unknown): void;
}

function connect(url: URL, onread: import('node:net').OnReadOpts): Socket {
  const net: typeof import('node:net') = require('node:net');
  const host = url.hostname.replace(/^\[|\]$/g, '');
  if (url.protocol === 'http:') return net.connect({ host, port: Number(url.port || 80), onread });
  const tls: typeof import('node:tls') = require('node:tls');
  const secure = { ALPNProtocols: ['http/1.1'], ...(net.isIP(host) === 0 && { servername: host }) };
  return tls.connect({ host, port: Number(url.port || 443), ...secure, ...{ onread } });
}

export class Connection {
  readonly socket: Socket;
  /** Undefined while it is idle. */
  listener: Listener | undefined = undefined;
  idleSince = 0;
  private slab: Slab;
  private used = 0;

  constructor(
    url: URL,
    private readonly slabs: Slab[],
  ) {
    this.slab = this.freshSlab();
    this.socket = connect(url, { buffer: () => this.room(), callback: (count) => this.take(count) }).setNoDelay();
    // For runtimes that know nothing of `onread`.
    this.socket.on('data', (chunk: Buffer) => {
      for (let at = 0, count = 0; at < chunk.length; at += count) {
        count = chunk.copy(this.room(), 0, at);
        this.take(count);
      }
    });
    this.socket.on('end', () => this.end()).on('error', (error) => this.end(error));
    this.socket.on('close', () => {
      this.end(Object.assign(new Error('closed'), { code: 'ECONNRESET' }));
      this.slab.release();
    });
  }

  private freshSlab(): Slab {
    return (this.slabs.pop() ?? new Slab(this.slabs)).hold();
  }

  private room(): Buffer {
    if (SLAB_BYTES - this.used < LEAST_ROOM_BYTES) {
      this.slab.release();
      [this.slab, this.used] = [this.freshSlab(), 0];
    }
    return this.slab.bytes.subarray(this.used);
  }

  private take(count: number): boolean {
    this.used += count;
    if (this.listener === undefined) this.socket.destroy();
    else this.listener.onBytes(this.slab, this.used - count, this.used);
    return true;
  }

  private end(error?: unknown): void {
    this.socket.destroy();
    this.listener?.onEnd(error);
  }
}

export class Connections {
  private readonly slabs: Slab[] = [];
  private readonly idle = new Map<string, Connection[]>();
  private readonly all = new Set<Connection>();

  take(url: URL): Connection {
    const idle = this.idle.get(url.origin) ?? [];
    for (let one = idle.pop(); one !== undefined; one = idle.pop()) {
      if (!one.socket.destroyed && performance.now() - one.idleSince < MOST_IDLE_MS) return one;
      one.socket.destroy();
    }
    const fresh = new Connection(url, this.slabs);
    this.all.add(fresh);
    fresh.socket.on('close', () => this.all.delete(fresh));
    return fresh;
  }

  giveBack({ origin }: URL, connection: Connection): void {
    connection.idleSince = performance.now();
    connection.socket.resume();
    this.idle.set(origin, [...(this.idle.get(origin) ?? []), connection]);
  }

  close(): void {
    for (const { socket } of this.all) socket.destroy();
  }
}
