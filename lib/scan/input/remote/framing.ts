// Where an HTTP/1.1 reply's head ends, and which bytes are its body, as in RFC 9112.

const MOST_HEAD_BYTES = 256 << 10;
const LINE_FEED = 10;

export interface ReplyHead {
  status: number;
  /** By name, in lower case. */
  headers: Record<string, string | undefined>;
}

type State =
  'status' | 'headers' | 'length' | 'until closed' | 'chunk size' | 'chunk' | 'chunk end' | 'trailers' | 'done';

const malformed = (what: string): Error => new Error(`the server's reply is not valid HTTP: ${what}`);

export class Framing {
  state: State = 'status';
  /** Whether the connection may serve another request afterwards. */
  isReusable = true;
  private head: ReplyHead = { status: 0, headers: {} };
  private line = '';
  private textBytes = 0;
  /** Of the body, or of its chunk. */
  private left = 0;

  constructor(
    private readonly onHead: (head: ReplyHead) => void,
    private readonly onBody: (start: number, end: number) => void,
  ) {}

  /** Throws if they are not HTTP. */
  take(bytes: Buffer, start: number, end: number): void {
    for (let at = start; at < end; ) {
      if (this.state === 'done') {
        this.isReusable = false;
        return;
      }
      const isBody = this.state === 'length' || this.state === 'chunk' || this.state === 'until closed';
      at = isBody ? this.takeBody(at, end) : this.takeLine(bytes, at, end);
    }
  }

  private takeBody(start: number, end: number): number {
    const count = Math.min(this.left, end - start);
    this.left -= count;
    this.textBytes = 0;
    if (this.left === 0) this.state = this.state === 'chunk' ? 'chunk end' : 'done';
    this.onBody(start, start + count);
    return start + count;
  }

  private takeLine(bytes: Buffer, start: number, end: number): number {
    const feed = bytes.subarray(start, end).indexOf(LINE_FEED);
    const next = feed < 0 ? end : start + feed + 1;
    this.line += bytes.toString('latin1', start, next);
    this.textBytes += next - start;
    if (this.textBytes > MOST_HEAD_BYTES) throw malformed('its headers are longer than 256 KiB');
    if (feed < 0) return next;
    const line = this.line.trimEnd();
    this.line = '';
    if (this.state === 'status') this.readStatus(line);
    else if (this.state !== 'headers') this.readChunkLine(line);
    else if (line === '') this.endHead();
    else this.readHeader(line);
    return next;
  }

  private readStatus(line: string): void {
    const [, minor, status] = /^HTTP\/1\.([01]) (\d{3})(?: |$)/.exec(line) ?? [];
    if (status === undefined) throw malformed('it has no status');
    this.head = { status: Number(status), headers: Object.create(null) };
    this.isReusable = minor === '1';
    this.state = 'headers';
  }

  private readHeader(line: string): void {
    const colon = line.indexOf(':');
    const name = line.slice(0, Math.max(colon, 0)).toLowerCase();
    if (!/^[!-~]+$/.test(name)) throw malformed('a header has no name');
    const [{ headers }, value] = [this.head, line.slice(colon + 1).trim()];
    const isList = headers[name] !== undefined && (headers[name] !== value || name.endsWith('-encoding'));
    headers[name] = isList ? `${headers[name]}, ${value}` : value;
  }

  private endHead(): void {
    const { status, headers } = this.head;
    // Only a hint, ahead of the real one.
    if (status < 200) {
      this.state = 'status';
      return;
    }
    const { 'transfer-encoding': transfer, 'content-length': length, connection = '' } = headers;
    if (transfer !== undefined && transfer.toLowerCase() !== 'chunked')
      throw malformed('its Transfer-Encoding is not chunked');
    if (length !== undefined && (transfer !== undefined || !/^\d{1,15}$/.test(length)))
      throw malformed('its length is unclear');
    this.left = status === 204 || status === 304 ? 0 : Number(length ?? Infinity);
    if (this.left === 0) this.state = 'done';
    else this.state = transfer !== undefined ? 'chunk size' : length !== undefined ? 'length' : 'until closed';
    if (/\bclose\b/i.test(connection)) this.isReusable = false;
    this.onHead(this.head);
  }

  private readChunkLine(line: string): void {
    if (this.state === 'trailers') {
      if (line === '') this.state = 'done';
    } else if (this.state === 'chunk end') {
      if (line !== '') throw malformed('a chunk is longer than it says');
      this.state = 'chunk size';
    } else {
      if (!/^0*[\da-f]{1,12}(\s*;|$)/i.test(line)) throw malformed('a chunk has no size');
      this.left = Number.parseInt(line, 16);
      this.state = this.left === 0 ? 'trailers' : 'chunk';
    }
  }
}
