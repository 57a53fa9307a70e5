// The operations of the Snowball language, under the names that its generated stemmers call.
// A name that ends in _b works backwards from the cursor.

/** @typedef {string | string[]} Grouping */
/** @typedef {[text: string, result: number, condition?: () => boolean][]} Among */

export class Snowball {
  current = "";
  cursor = 0;
  limit = 0;
  limit_backward = 0;
  bra = 0;
  ket = 0;
  _stem = () => true;

  /** @param {string} word */
  stem(word) {
    Object.assign(this, { current: word, cursor: 0, limit: word.length, limit_backward: 0, bra: 0, ket: 0 });
    this._stem();
    return this.current;
  }

  /**
   * Passes the next letter if it is, or is not, among these.
   * @param {Grouping} letters
   * @param {boolean} among
   * @param {1 | -1} step
   */
  #pass(letters, among, step) {
    if (this.#isAtEnd(step) || letters.includes(this.current[this.cursor + Math.min(step, 0)]) !== among)
      return false;
    this.cursor += step;
    return true;
  }

  /**
   * Passes all such letters, and says whether another follows.
   * @param {Grouping} letters
   * @param {boolean} among
   * @param {1 | -1} step
   */
  #passAll(letters, among, step) {
    while (this.#pass(letters, among, step));
    return !this.#isAtEnd(step);
  }

  /** @param {1 | -1} step */
  #isAtEnd = (step) => (step > 0 ? this.cursor >= this.limit : this.cursor <= this.limit_backward);

  /** @param {Grouping} letters */
  in_grouping = (letters) => this.#pass(letters, true, 1);
  /** @param {Grouping} letters */
  in_grouping_b = (letters) => this.#pass(letters, true, -1);
  /** @param {Grouping} letters */
  out_grouping = (letters) => this.#pass(letters, false, 1);
  /** @param {Grouping} letters */
  out_grouping_b = (letters) => this.#pass(letters, false, -1);
  /** @param {Grouping} letters */
  go_in_grouping = (letters) => this.#passAll(letters, true, 1);
  /** @param {Grouping} letters */
  go_in_grouping_b = (letters) => this.#passAll(letters, true, -1);
  /** @param {Grouping} letters */
  go_out_grouping = (letters) => this.#passAll(letters, false, 1);
  /** @param {Grouping} letters */
  go_out_grouping_b = (letters) => this.#passAll(letters, false, -1);
  /** @param {string} text */
  eq_s = (text) => this.#longest([[text, 1]], 1) > 0;
  /** @param {string} text */
  eq_s_b = (text) => this.#longest([[text, 1]], -1) > 0;
  /** @param {Among} among */
  find_among = (among) => this.#longest(among, 1);
  /** @param {Among} among */
  find_among_b = (among) => this.#longest(among, -1);

  /**
   * Passes the longest text whose condition holds, and gives its result.
   * @param {Among} among
   * @param {1 | -1} step
   */
  #longest(among, step) {
    const start = this.cursor;
    const rest =
      step > 0 ? this.current.slice(start, this.limit) : this.current.slice(this.limit_backward, start);
    const found = among.filter(([text]) => (step > 0 ? rest.startsWith(text) : rest.endsWith(text)));
    for (const [text, result, condition] of found.sort((a, b) => b[0].length - a[0].length)) {
      this.cursor = start + step * text.length;
      if (condition && !condition()) continue;
      this.cursor = start + step * text.length;
      return result;
    }
    return 0;
  }

  /** @param {number} start @param {number} end @param {string} text */
  #replace(start, end, text) {
    const growth = text.length - (end - start);
    this.current = this.current.slice(0, start) + text + this.current.slice(end);
    this.limit += growth;
    this.cursor = this.cursor >= end ? this.cursor + growth : Math.min(this.cursor, start);
    return growth;
  }

  /** @param {string} text */
  slice_from(text) {
    this.#replace(this.bra, this.ket, text);
    this.ket = this.bra + text.length;
  }

  slice_del = () => this.slice_from("");
  slice_to = () => this.current.slice(this.bra, this.ket);

  /** @param {number} start @param {number} end @param {string} text */
  insert(start, end, text) {
    const growth = this.#replace(start, end, text);
    if (start <= this.bra) this.bra += growth;
    if (start <= this.ket) this.ket += growth;
  }
}
