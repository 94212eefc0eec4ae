/** Follows the fixed headers in a stream of MQTT packets, to learn each one's size before its body is read. */
export class PacketMeter {
  private bodyLeftBytes = 0;
  /** How much of the current fixed header has been seen. */
  private headerBytes = 0;
  private declaredBytes = 0;

  constructor(private readonly limitBytes: number) {}

  /** False if the chunk starts a packet that is over the limit. The stream is then of no more use. */
  admits(chunk: Uint8Array): boolean {
    let at = 0;
    for (;;) {
      const skipped = Math.min(this.bodyLeftBytes, chunk.length - at);
      this.bodyLeftBytes -= skipped;
      at += skipped;
      if (at === chunk.length) return true;
      if (!this.readHeaderByte(chunk[at++])) return false;
    }
  }

  /** One byte gives the packet's type; up to four more give its length, seven bits each (MQTT 3.1.1, 2.2.3). */
  private readHeaderByte(byte: number): boolean {
    const index = this.headerBytes++;
    if (index === 0) return true;
    this.declaredBytes += (byte & 0x7f) * 128 ** (index - 1);
    if (index > 4 || this.headerBytes + this.declaredBytes > this.limitBytes) return false;
    if (byte < 0x80) {
      this.bodyLeftBytes = this.declaredBytes;
      this.headerBytes = this.declaredBytes = 0;
    }
    return true;
  }
}
