import { crc32, deflateRawSync } from 'node:zlib';

/** A zip archive of these contents, by name. */
export function zip(entries) {
  const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);
  const [bodies, directory] = [[], []];
  for (const [name, content] of Object.entries(entries)) {
    const packed = deflateRawSync(content);
    const shared = Buffer.concat([
      Buffer.from([20, 0, 0, 0, 8, 0]),
      words(0, crc32(content), packed.length, content.length, name.length),
    ]);
    const offset = Buffer.concat(bodies).length;
    bodies.push(words(0x04034b50), shared, Buffer.from(name), packed);
    directory.push(words(0x02014b50), Buffer.from([20, 0]), shared, Buffer.alloc(10), words(offset), Buffer.from(name));
  }
  const [body, listing] = [Buffer.concat(bodies), Buffer.concat(directory)];
  const end = words(0x06054b50, 0, Object.keys(entries).length * 0x10001, listing.length, body.length);
  return Buffer.concat([body, listing, end, Buffer.alloc(2)]);
}
