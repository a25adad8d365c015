// A zip file whose members are stored as they are, since pictures are compressed already.

const CRC_TABLE = Array.from({ length: 256 }, (_, byte) => {
  for (let bit = 0; bit < 8; bit++) byte = byte & 1 ? 0xedb88320 ^ (byte >>> 1) : byte >>> 1;
  return byte;
});
const SIGNATURE = { member: 0x04034b50, entry: 0x02014b50, end: 0x06054b50 };
const VERSION = 10;
// 1 January 1980, the first date that the format has.
const DATE = 33;

/** @type {(value: number) => number[]} */
const short = (value) => [value & 255, (value >>> 8) & 255];
/** @type {(value: number) => number[]} */
const long = (value) => [...short(value), ...short(value >>> 16)];

/** @param {Map<string, Uint8Array<ArrayBuffer>>} files by name, in ASCII */
export function zip(files) {
  const [members, directory] = /** @type {Uint8Array<ArrayBuffer>[][]} */ ([[], []]);
  let offset = 0;
  for (const [text, bytes] of files) {
    const name = new TextEncoder().encode(text);
    const crc = ~bytes.reduce((sum, byte) => CRC_TABLE[(sum ^ byte) & 255] ^ (sum >>> 8), -1);
    // The zeros are for no flags, no compression, midnight, and no extra field.
    const facts = [...[VERSION, 0, 0, 0, DATE].flatMap(short), ...[crc, bytes.length, bytes.length].flatMap(long), ...[name.length, 0].flatMap(short)];
    const header = Uint8Array.of(...long(SIGNATURE.member), ...facts, ...name);
    members.push(header, bytes);
    // And these for no comment, the first disk, and no attributes.
    directory.push(Uint8Array.of(...long(SIGNATURE.entry), ...short(VERSION), ...facts, ...[0, 0, 0].flatMap(short), ...[0, offset].flatMap(long), ...name));
    offset += header.length + bytes.length;
  }
  const size = directory.reduce((total, entry) => total + entry.length, 0);
  const end = Uint8Array.of(...long(SIGNATURE.end), ...[0, 0, files.size, files.size].flatMap(short), ...[size, offset].flatMap(long), ...short(0));
  return new Blob([...members, ...directory, end], { type: "application/zip" });
}
