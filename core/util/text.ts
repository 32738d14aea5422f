/** Decodes a text file as editors and shells save it: UTF-8 or UTF-16, with or without a byte-order mark. */
export function decodeText(bytes: Uint8Array): string {
  const [first, second] = bytes;
  let encoding = 'utf-8';
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) encoding = 'utf-16le';
  else if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) encoding = 'utf-16be';
  // Joining two files leaves a mark in the middle, and copying from a web page leaves zero-width spaces.
  return new TextDecoder(encoding).decode(bytes).replace(/[\ufeff\u200b]/g, '');
}
