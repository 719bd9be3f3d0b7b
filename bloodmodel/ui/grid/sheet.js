// What a grid holds: the server's rows, with the entries that it has not yet answered laid over them.

// outbox.js empties it, and gives it the functions that send.
const queue = (window.bloodmodelQueue ??= { entries: [], count: 0 });

class Sheet {
  rows = []; // those on show. In a grid that can grow, the last is a blank one to type in
  #unanswered = [];
  #words = []; // of the search
  #found = new Set(); // the keys of the rows that the search has found
  #blankKey = Sheet.#newKey();

  static #newKey() {
    return `new-${Math.random().toString(36).slice(2)}`;
  }

  get columns() {
    return this.data.columns;
  }

  get isSearched() {
    return this.#words.length > 0;
  }

  // The rows on show, without the blank one.
  get count() {
    return this.rows.length - Number(this.data.canGrow);
  }

  update(data) {
    this.data = data;
    this.#unanswered = this.#unanswered.filter((entry) => entry.number > data.received);
    this.#lay();
  }

  search(text) {
    this.#words = searchable(text).split(/\s+/).filter(Boolean);
    this.#found.clear();
    this.#lay();
  }

  // Each cell is [row, column, text], counted on the screen. Rows past the last are added.
  write(cells) {
    const newKeys = new Map([[this.count, this.#blankKey]]);
    const added = new Set();
    const named = cells.map(([row, column, text]) => {
      if (row >= this.count) {
        if (!newKeys.has(row)) newKeys.set(row, Sheet.#newKey());
        added.add(newKeys.get(row));
      }
      return [newKeys.get(row) ?? this.rows[row].key, this.columns[column].name, text];
    });
    if (added.has(this.#blankKey)) this.#blankKey = Sheet.#newKey();
    added.forEach((key) => this.#found.add(key));
    if (named.length) this.#send({ cells: named, added: [...added] });
  }

  remove(first, last) {
    const removed = this.rows.slice(first, Math.min(last + 1, this.count)).map((row) => row.key);
    if (removed.length) this.#send({ removed });
  }

  // "undo" or "redo". It queues with the entries, so it takes back the last one typed.
  step(step) {
    this.#send({ step });
  }

  #send(parts) {
    queue.count += 1;
    const entry = { number: queue.count, grid: this.data.key, cells: [], added: [], removed: [], ...parts };
    queue.entries.push(entry);
    this.#unanswered.push(entry);
    queue.sendUnlessBusy?.();
    this.#lay();
  }

  #blankRow(key) {
    return { key, name: this.data.words.newRow, texts: this.columns.map(() => "") };
  }

  #lay() {
    const rows = new Map(this.data.rows.map((row) => [row.key, row]));
    const places = new Map(this.columns.map((column, at) => [column.name, at]));
    for (const { cells, added, removed } of this.#unanswered) {
      added.filter((key) => !rows.has(key)).forEach((key) => rows.set(key, this.#blankRow(key)));
      for (const [key, column, text] of cells) {
        const row = rows.get(key);
        if (!row || !places.has(column)) continue;
        const texts = [...row.texts];
        texts[places.get(column)] = text;
        rows.set(key, { ...row, texts, problems: { ...row.problems, [column]: undefined } });
      }
      removed.forEach((key) => rows.delete(key));
    }
    this.rows = [...rows.values()].filter((row) => this.#isFound(row));
    if (this.data.canGrow) this.rows.push({ ...this.#blankRow(this.#blankKey), isBlank: true });
  }

  // A row that was found stays found, or it would vanish as it is renamed.
  #isFound(row) {
    if (!this.isSearched || this.#found.has(row.key)) return true;
    const names = row.texts.filter((_, at) => !this.columns[at].isFigure);
    const text = searchable([row.name, ...names, ...Object.values(row.hints ?? {})].join(" "));
    if (this.#words.every((word) => text.includes(word))) this.#found.add(row.key);
    return this.#found.has(row.key);
  }
}
