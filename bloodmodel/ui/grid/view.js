// A grid's elements. Only the rows in view exist, so a long table is as quick as a short one.
// Every text is set as text, and never as HTML.

const SPARE_ROWS = 15; // drawn above and below those in view
const ROWS_WORTH_A_SEARCH = 25;

function element(tag, className, attributes = {}) {
  const made = document.createElement(tag);
  made.className = className;
  Object.entries(attributes).forEach(([name, value]) => made.setAttribute(name, value));
  return made;
}

function setText(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

class View {
  #lines = new Map(); // the rows' elements, by position
  #headings = "";

  constructor(sheet) {
    this.sheet = sheet;
    this.searchField = element("input", "search", { type: "search", autocomplete: "off" });
    this.foundCount = element("span", "quiet", { role: "status" });
    this.searchBar = element("div", "bar");
    this.searchBar.append(this.searchField, this.foundCount);

    this.noteText = element("div", "", { role: "alert" });
    this.seenButton = element("button", "", { type: "button" });
    this.notes = element("div", "notes");
    this.notes.append(this.noteText, this.seenButton);

    this.header = element("div", "line header", { role: "row", "aria-rowindex": 1 });
    this.body = element("div", "body", { role: "rowgroup" });
    this.table = element("div", "table", { role: "grid", "aria-multiselectable": true });
    this.table.append(this.header, this.body);

    // The one field moves with the cursor, so that any keyboard's first key already lands in a field.
    const plain = { autocomplete: "off", autocapitalize: "off", spellcheck: false, dir: "auto" };
    this.field = element("input", "field", { ...plain, "aria-describedby": "status leave" });

    this.status = element("span", "quiet status", { id: "status" });
    this.wayOut = element("span", "", { id: "leave", hidden: "" });
    this.removeButton = element("button", "", { type: "button" });
    const footer = element("div", "bar");
    footer.append(this.status, this.wayOut, this.removeButton);

    this.root = element("div", "grid");
    this.root.append(this.searchBar, this.notes, this.table, footer);
  }

  get rowsInView() {
    const { mostPixels, rowPixels } = this.sheet.data;
    return Math.max(Math.floor(mostPixels / rowPixels) - 2, 1);
  }

  // One of the server's words, with {count} in the language's digits.
  counted(word, count) {
    const { words, digits } = this.sheet.data;
    const written = String(count).replace(/\d/g, (digit) => digits[digit]);
    return words[word].replace("{count}", written);
  }

  // All that depends on the server's data, other than the rows.
  drawFrame() {
    const { data } = this.sheet;
    this.root.dir = data.isRightToLeft ? "rtl" : "ltr";
    this.root.style.setProperty("--row", `${data.rowPixels}px`);
    this.table.style.maxHeight = `${data.mostPixels}px`;
    this.table.setAttribute("aria-label", data.label);
    this.searchBar.hidden = data.rows.length < ROWS_WORTH_A_SEARCH && !this.searchField.value;
    this.searchField.placeholder = data.words.find;
    this.searchField.setAttribute("aria-label", `${data.words.find}: ${data.label}`);
    this.removeButton.hidden = !data.canGrow;
    setText(this.seenButton, data.words.seen);
    setText(this.wayOut, data.words.leave);
    const headings = JSON.stringify([data.columns, data.rows.some((row) => row.hints)]);
    if (headings !== this.#headings) {
      this.#headings = headings;
      this.#drawHeadings();
    }
  }

  // Widths do not follow each entry, so that nothing moves under a typist. Headings wrap, so that all fit.
  #drawHeadings() {
    const { columns, rows } = this.sheet.data;
    const widths = columns.map((column, at) => {
      const lengthIn = (row) => row.texts[at].length + (row.hints?.[column.name]?.length ?? 0);
      const longestText = rows.reduce((most, row) => Math.max(most, lengthIn(row)), 0);
      const longestWord = Math.max(...column.label.split(/\s/).map((word) => word.length));
      const neverCut = Math.min(longestText, column.isFigure ? 20 : 10);
      const least = Math.max(0.9 * longestWord, neverCut, 4) + 2.5;
      const wanted = Math.max(least, Math.min(longestText + 3, 60), Math.min(column.label.length / 2 + 3, 20));
      return { least, wanted };
    });
    const template = widths.map(({ least, wanted }) => `minmax(${least}ch, ${wanted}fr)`);
    this.root.style.setProperty("--columns", template.join(" "));
    this.root.style.setProperty("--least", `${widths.reduce((sum, { least }) => sum + least, 0)}ch`);
    const headings = columns.map((column) => {
      const heading = element("div", column.isFigure ? "cell figure" : "cell", { role: "columnheader" });
      heading.textContent = column.label;
      heading.title = column.help;
      return heading;
    });
    this.header.replaceChildren(...headings);
  }

  drawNotes(texts) {
    this.notes.hidden = texts.length === 0;
    setText(this.noteText, [...new Set(texts)].join("\n"));
  }

  // `cursor` is {row, column}, and `selection` is {top, bottom, first, last}.
  drawRows(cursor, selection) {
    const { rows, data } = this.sheet;
    this.body.style.height = `${rows.length * data.rowPixels}px`;
    this.table.setAttribute("aria-rowcount", rows.length + 1);
    setText(this.foundCount, this.sheet.isSearched ? this.counted("found", this.sheet.count) : "");

    const top = Math.floor(this.table.scrollTop / data.rowPixels);
    const wanted = new Set(rows.length ? [cursor.row] : []);
    const end = Math.min(top + this.rowsInView + SPARE_ROWS, rows.length);
    for (let at = Math.max(top - SPARE_ROWS, 0); at < end; at++) wanted.add(at);

    let previous = null;
    for (const at of [...wanted].sort((one, other) => one - other)) {
      if (!this.#lines.has(at)) {
        this.#lines.set(at, element("div", "line", { role: "row", "aria-rowindex": at + 2 }));
        if (previous) previous.after(this.#lines.get(at));
        else this.body.prepend(this.#lines.get(at));
      }
      previous = this.#lines.get(at);
      this.#drawLine(previous, at, selection);
    }
    if (rows.length) this.#placeField(cursor); // first, or the field would go with its old row
    for (const [at, line] of this.#lines) {
      if (wanted.has(at)) continue;
      line.remove();
      this.#lines.delete(at);
    }
  }

  #drawLine(line, at, selection) {
    const { rows, columns, data } = this.sheet;
    const row = rows[at];
    line.style.top = `${at * data.rowPixels}px`;
    while (line.children.length > columns.length) line.lastChild.remove();
    while (line.children.length < columns.length) {
      const cell = element("div", "cell", { role: "gridcell", "data-row": at, "data-column": line.children.length });
      cell.append(element("span", "text", { dir: "auto" }), element("span", "hint", { dir: "auto" }));
      line.append(cell);
    }
    const isRowSelected = selection.top <= at && at <= selection.bottom;
    columns.forEach((column, place) => {
      const cell = line.children[place];
      const change = row.changes?.[column.name];
      const hint = row.isBlank && place === 0 ? `+ ${data.words.newRow}` : row.hints?.[column.name];
      setText(cell.children[0], row.texts[place]);
      setText(cell.children[1], hint ?? change ?? "");
      cell.classList.toggle("figure", column.isFigure);
      cell.classList.toggle("changed", Boolean(change));
      cell.classList.toggle("named", Boolean(hint));
      cell.title = column.isFigure ? (change ?? "") : [row.texts[place], hint].filter(Boolean).join(" ");
      cell.ariaReadOnly = String(column.isLocked);
      cell.setAttribute("aria-invalid", Boolean(row.problems?.[column.name]));
      cell.ariaSelected = String(isRowSelected && selection.first <= place && place <= selection.last);
    });
  }

  #placeField(cursor) {
    const row = this.sheet.rows[cursor.row];
    const column = this.sheet.columns[cursor.column];
    this.field.readOnly = column.isLocked;
    this.field.setAttribute("aria-label", `${column.label}, ${row.name}`);
    const cell = this.#lines.get(cursor.row).children[cursor.column];
    if (this.field.parentElement === cell) return;
    const hadFocus = this.hasFocus;
    cell.append(this.field);
    if (hadFocus) this.field.focus({ preventScroll: true }); // a screen reader then reads the new cell
  }

  get hasFocus() {
    return this.root.getRootNode().activeElement === this.field;
  }

  // Under the grid: what is wrong with the cursor's cell, or what it was and what its column means.
  drawStatus(cursor, selection, isInUse) {
    const { rows, columns, data } = this.sheet;
    const row = rows[cursor.row];
    const column = columns[cursor.column];
    const problem = isInUse ? row?.problems?.[column.name] : undefined;
    const about = [row?.changes?.[column.name], column.help].filter(Boolean).join(" — ");
    setText(this.status, problem ?? ((isInUse && about) || data.words.how));
    this.status.title = this.status.textContent;
    this.status.classList.toggle("problem", Boolean(problem));
    setText(this.removeButton, selection.top < selection.bottom ? data.words.removeMany : data.words.remove);
    this.removeButton.disabled = !isInUse || selection.top >= this.sheet.count;
  }

  scrollTo(row) {
    const { rowPixels } = this.sheet.data;
    const room = this.table.clientHeight - this.header.offsetHeight;
    const least = (row + 1) * rowPixels - room;
    this.table.scrollTop = Math.min(Math.max(this.table.scrollTop, least), row * rowPixels);
  }
}
