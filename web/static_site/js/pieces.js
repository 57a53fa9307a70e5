// Loads the pieces that web/static_site/pieces.py writes, and finds them in sorted tables.

const GZIP = 0x1f;
const NEWLINE = 10;

/**
 * The last place whose item is not above the value, or -1.
 * @template T
 * @param {ArrayLike<T>} ascending
 * @param {T} value
 */
export function placeOf(ascending, value) {
  let [low, high] = [0, ascending.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (ascending[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** @param {number[]} gaps */
export function runningSums(gaps) {
  let sum = 0;
  return gaps.map((gap) => (sum += gap));
}

/**
 * Remembers each result, but not a failure, so a later search tries again.
 * @template T
 * @param {(name: string) => Promise<T>} load
 */
export function remembered(load) {
  /** @type {Map<string, Promise<T>>} */
  const known = new Map();
  return (/** @type {string} */ name) => {
    const result = known.get(name) ?? load(name);
    known.set(name, result);
    result.catch(() => known.delete(name));
    return result;
  };
}

/**
 * @param {string} base The export's address.
 * @param {string} name
 * @returns {Promise<{header: any, numbers: number[]}>}
 */
export async function loadPiece(base, name) {
  const url = new URL(`pieces/${name}.bin`, base);
  try {
    const response = await fetch(url);
    if (!response.ok) throw new Error(`status ${response.status}`);
    let bytes = new Uint8Array(await response.arrayBuffer());
    // A host that calls the file gzip-encoded has had the browser unpack it already.
    if (bytes[0] === GZIP) {
      const unpacked = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
      bytes = new Uint8Array(await new Response(unpacked).arrayBuffer());
    }
    const end = bytes.indexOf(NEWLINE);
    return {
      header: JSON.parse(new TextDecoder().decode(bytes.subarray(0, end))),
      numbers: varints(bytes.subarray(end + 1)),
    };
  } catch (cause) {
    throw new Error(`The search could not load ${url}. Reload the page to try again.`, { cause });
  }
}

/** @param {Uint8Array} bytes */
function varints(bytes) {
  const numbers = [];
  let [number, scale] = [0, 1];
  for (const byte of bytes) {
    number += (byte & 127) * scale;
    scale *= 128;
    if (byte >= 128) continue;
    numbers.push(number);
    number = 0;
    scale = 1;
  }
  return numbers;
}

/**
 * @template Key
 * @typedef {{keys: Key[], pieces: string[]}} Table The first key and the name of each piece.
 */

/**
 * The names of the pieces that hold the keys from one to another.
 * @template Key
 * @param {Table<Key>} table
 * @param {Key} first
 */
export const piecesOf = ({ keys, pieces }, first, last = first) =>
  pieces.slice(Math.max(placeOf(keys, first), 0), placeOf(keys, last) + 1);
