/** The encoding of a text file as editors and shells save it: UTF-8 or UTF-16, with or without a byte-order mark. */
export function encodingOf([first, second]: Uint8Array): 'utf-8' | 'utf-16le' | 'utf-16be' {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  return (first === 0xfe && second === 0xff) || (first === 0 && second !== 0) ? 'utf-16be' : 'utf-8';
}

/** Decodes such a file, and forgives damage. It is not for text that will be signed. */
export function decodeText(bytes: Uint8Array): string {
  // Joining two files leaves a mark in the middle, and copying from a web page leaves zero-width spaces.
  return new TextDecoder(encodingOf(bytes)).decode(bytes).replace(/[\ufeff\u200b]/g, '');
}
