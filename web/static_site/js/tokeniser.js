// Cuts text between two spaces into what a query asks for, as indexer/analysis/tokeniser.py does.

/**
 * @typedef {object} Unit
 * @property {"word" | "name" | "piece"} role
 * @property {string} text
 * @property {number} position
 * @property {number} start
 * @property {number} end
 * @property {boolean} unspaced
 */

const MAX_TERM_LENGTH = 128;
const MAX_PIECES = 16;
const MAX_UNSPACED_NAME_LENGTH = 8;
const MAX_UNSPACED_WORD_LENGTH = 4;

const { raw } = String;
const SCRIPTS = "Han Hiragana Katakana Hangul Bopomofo Yi Thai Lao Khmer Myanmar Tibetan".replace(
  /\w+ ?/g,
  (name) => raw`\p{sc=${name.trim()}}`,
);
const UNSPACED = raw`(?=[\p{L}\p{Nl}])[${SCRIPTS}\u30fc\u3006]`;
const LETTER = raw`(?:(?!${UNSPACED})[\p{L}\p{N}_])`;
const LETTERS = raw`${LETTER}(?:${LETTER}|\p{M})*`;
const W = raw`\p{Alphabetic}\p{M}\p{Nd}\p{Pc}`;
const D = raw`\p{Nd}`;
const WORD = raw`${LETTERS}(?:['\xb7](?=\p{L})${LETTERS})*(?:(?<=\p{L})(?:\+\+|#(?!${LETTER})))?`;
const PREFIX = raw`(?<!${LETTER}|[\p{M}.)\]\-])(?:(?:--?|[.$@#%!\\])(?=[\p{L}_])|[vV](?=${D}+\.${D}))`;
const JOINER = raw`(?:::|[-./@&]|(?<=${D})(?::(?=${D})|,(?=${D}{3}(?!${D}))))`;
const OPERATOR = raw`\?\.(?=[${W}])|->>?|#>>?|<=>|[=!]==?|[-+*/:<>|&]=|=>|<>|@>|<@|&&|\|\||\?\?`;
const SYMBOL = raw`(?![\0-\x7f\u2500-\u25ff\ufffc\ufffd])[\p{So}\p{Sc}\p{Sm}]`;
const NAME = raw`(?<prefix>${PREFIX})?(?<words>${WORD}(?:${JOINER}${WORD})*)(?<plus>\+(?![${W}+=(]))?`;

const TOKENS = new RegExp(raw`${NAME}|(?<characters>(?:${UNSPACED}\p{M}*)+)|${OPERATOR}|${SYMBOL}`, "gu");
const WORDS = new RegExp(WORD, "gu");
const JOINED = new RegExp(JOINER, "u");
const LONE_OPERATOR = /^([("'`]*)(\?\.|[-+*/%<>=!&|^~@#?:$\\]{1,4})[)"'`,.;]*$/;
const PUNCTUATION = /^(?:-+|[/:?!]|[?!]{3,}|\?!|!\?|([*#~+/])\1{2,}|====)$/;
const CLITICS =
  /^((?:[cdjlmnst]|(?:jus|lors|puis|quoi)?qu|(?:a|da|de|ne|su|que)ll|un|quest)'(?!s$))?(.+?)(?:'s)?$/iu;
const CONTRACTION = /'(?:t|d|m|ll|re|ve)$/i;
const PIECES =
  /\p{Lu}{2,}s(?!\p{Ll})|\p{Lu}+(?![\p{Ll}\p{M}])\p{Nd}*|\p{Lu}?[\p{Ll}\p{Lo}\p{Lm}\p{M}\xb7]+\p{Nd}*|\p{Nd}+/gu;
const ALSO_ONE_WORD = /^(?:\p{L}+(?:-[\p{L}\p{Nd}]+|\.js)|\p{L}(?:\.\p{L})+|\p{Nd}{1,3}(?:,\p{Nd}{3})+)$/u;
const VERSION = /^[vV]\p{Nd}+(?:\.\p{Nd}+)+$/u;
const HAN = /^\p{sc=Han}/u;
const KOREAN_PARTICLES = "은는이가을를의에와과도로만";

/**
 * @param {Unit["role"]} role
 * @param {string} text
 * @param {number} position
 * @param {number} start
 * @returns {Unit}
 */
const unit = (role, text, position, start, end = start + text.length) => ({
  role,
  text,
  position,
  start,
  end,
  unspaced: false,
});

/** @param {string} text */
const shortened = (text) => [...text].slice(0, MAX_TERM_LENGTH).join("");

/** The number of positions that a normalised chunk takes, and its units. @param {string} chunk */
export function cut(chunk) {
  const lone = LONE_OPERATOR.exec(chunk);
  if (lone)
    return { width: 0, units: PUNCTUATION.test(lone[2]) ? [] : [unit("name", lone[2], 0, lone[1].length)] };
  const units = [];
  let width = 0;
  for (const { 0: token, index, groups = {} } of chunk.matchAll(TOKENS)) {
    const { prefix = "", words, plus, characters } = groups;
    if (words) {
      const found = [...words.matchAll(WORDS)].filter(([word]) => /[^_]/.test(word));
      units.push(
        ...found.flatMap((word, n) => wordUnits(word[0], width + n, index + prefix.length + word.index)),
      );
      if (found.length > 1 || (found.length && (prefix || plus)))
        units.push(...nameUnits(token, width, index));
      width += found.length;
    } else if (characters) {
      const each = characters.match(/.\p{M}*/gu) ?? [];
      units.push(...unspacedUnits(each, width, index));
      width += each.length;
    } else units.push(unit("name", token, Math.max(width - 1, 0), index));
  }
  return { width, units };
}

/** @param {string} written @param {number} position @param {number} offset */
function wordUnits(written, position, offset) {
  const [, elided = "", bare] = CLITICS.exec(written) ?? ["", "", written];
  const [word, start] = [shortened(bare), offset + elided.length];
  const units = [unit("word", word, position, start)];
  const isLowerCase =
    /^\p{L}+$/u.test(word) && /^.+\p{Lowercase}/u.test(word) && !/^.+[\p{Uppercase}\p{Lt}]/u.test(word);
  if (isLowerCase || CONTRACTION.test(word)) return units;
  const pieces = [...word.matchAll(PIECES)];
  if (pieces.length <= MAX_PIECES && (word.includes("_") || !/\p{Nd}/u.test(word))) {
    const asked = pieces.filter(([piece]) => piece !== word && [...piece].length > 1);
    units.push(...asked.map((piece) => unit("piece", piece[0], position, start + piece.index)));
  }
  if (word.includes("'"))
    units.push(unit("piece", word.replaceAll("'", ""), position, start, start + word.length));
  return units;
}

/** @param {string} name @param {number} position @param {number} start @returns {Unit[]} */
function nameUnits(name, position, start) {
  const units = [];
  if (name === shortened(name)) {
    units.push(unit("name", name, position, start));
    if (ALSO_ONE_WORD.test(name))
      units.push(unit("piece", name.replace(/[-.,']/g, ""), position, start, start + name.length));
    else if (VERSION.test(name)) units.push(...nameUnits(name.slice(1), position, start + 1));
  }
  for (const { 0: segment, index } of name.includes("/") ? name.matchAll(/[^/]+/g) : []) {
    if (segment === shortened(segment) && JOINED.test(segment))
      units.push(unit("name", segment, position, start + index));
  }
  return units;
}

/**
 * Overlapping pairs of characters.
 * @param {string[]} characters
 * @param {number} position
 * @param {number} start
 */
function unspacedUnits(characters, position, start) {
  const count = characters.length;
  const units = [];
  let offset = start;
  /** @param {Unit["role"]} role @param {number} at @param {number} length */
  const run = (role, at, length) =>
    unit(role, shortened(characters.slice(at, at + length).join("")), position + at, offset);
  const whole = run(count === 1 ? "word" : "name", 0, count);
  for (let at = 0; at < count && count > 1; offset += characters[at++].length) {
    if (at + 1 < count) units.push(run("word", at, 2));
    if (mayBeAWord(characters, at)) units.push(run("piece", at, 1));
  }
  if (count !== 2 && count <= MAX_UNSPACED_NAME_LENGTH) units.push(whole);
  return units.map((each) => ({ ...each, unspaced: true }));
}

/** @param {string[]} characters @param {number} at */
function mayBeAWord(characters, at) {
  if (HAN.test(characters[at])) {
    return (
      characters.length > MAX_UNSPACED_WORD_LENGTH ||
      ![at - 1, at + 1].some((n) => HAN.test(characters[n] ?? ""))
    );
  }
  return (
    at === 0 &&
    characters.length === 2 &&
    /^\p{sc=Hangul}/u.test(characters[0]) &&
    KOREAN_PARTICLES.includes(characters[1][0])
  );
}
