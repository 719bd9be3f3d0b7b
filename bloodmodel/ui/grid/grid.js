// A grid's cursor, and what the keyboard, the mouse and the clipboard do with it. The keys are a spreadsheet's.

// READY: the field is unseen and its text is selected, so the first key replaces the cell.
// TYPING: an arrow ends the entry and moves on. CORRECTING, after F2 or a double click: it moves the caret.
const READY = "ready";
const TYPING = "typing";
const CORRECTING = "correcting";
const REMOUNT_MILLISECONDS = 1000;

const within = (value, most) => Math.max(Math.min(value, most), 0);

class Grid {
  sheet = new Sheet();
  view = new View(this.sheet);
  cursor = { row: 0, column: 0 };
  corner = this.cursor; // the selection runs from the cursor to here
  mode = READY;
  isChanged = false; // the field holds something to send
  isInUse = false; // the cursor has been placed, and is shown
  wantsFocus = false; // it had the focus when Streamlit took it off the page
  tabbedFrom = null; // Enter goes back to the column where a run of Tabs began
  tabLeaves = false;
  pasteNotes = [];
  notesSeenUpTo = 0;

  constructor() {
    const { root, table, body, field, searchField, removeButton, seenButton } = this.view;
    root.addEventListener("keydown", (event) => event.stopPropagation()); // Streamlit has hotkeys, such as R
    table.addEventListener("scroll", () => this.draw());
    body.addEventListener("mousedown", (event) => this.onMouseDown(event));
    body.addEventListener("mouseover", (event) => this.onMouseOver(event));
    addEventListener("mouseup", () => (this.isDragging = false));
    field.addEventListener("keydown", (event) => this.onKey(event));
    field.addEventListener("input", () => this.onInput());
    field.addEventListener("focus", () => this.onFocus());
    field.addEventListener("blur", () => queueMicrotask(() => this.onBlur()));
    field.addEventListener("paste", (event) => this.onPaste(event));
    field.addEventListener("copy", (event) => this.onCopy(event));
    field.addEventListener("cut", (event) => this.onCopy(event));
    searchField.addEventListener("input", () => this.onSearch());
    searchField.addEventListener("keydown", (event) => this.onSearchKey(event));
    removeButton.addEventListener("click", () => this.removeRows());
    seenButton.addEventListener("click", () => this.dismissNotes());
    addEventListener("beforeunload", (event) => this.isChanged && event.preventDefault());
  }

  get selection() {
    const { cursor, corner } = this;
    return {
      top: Math.min(cursor.row, corner.row),
      bottom: Math.max(cursor.row, corner.row),
      first: Math.min(cursor.column, corner.column),
      last: Math.max(cursor.column, corner.column),
    };
  }

  // Drawing

  show(parent, data) {
    const before = this.sheet.rows;
    this.sheet.update(data);
    const isRemounted = this.view.root.parentNode !== parent;
    if (isRemounted) parent.append(this.view.root);
    this.view.drawFrame();
    this.followRow(before[this.cursor.row]?.key);
    this.draw();
    if (isRemounted && this.wantsFocus && document.activeElement === document.body) this.view.field.focus();
    if (!isRemounted) this.revealAddedRow(before);
  }

  // The cursor stays on its row when others come or go.
  followRow(key) {
    const row = this.sheet.rows.findIndex((one) => one.key === key);
    if (row === this.cursor.row) {
      this.corner = this.inside(this.corner);
      return;
    }
    if (row < 0) this.cancel(); // what was being typed must not land in another row
    this.cursor = this.inside({ row: row < 0 ? this.cursor.row : row, column: this.cursor.column });
    this.corner = this.cursor;
  }

  // As after "Add a hospital", whose row would be far below those in view.
  revealAddedRow(before) {
    if (this.view.hasFocus || this.sheet.rows.length !== before.length + 1) return;
    const keys = new Set(before.map((row) => row.key));
    this.isInUse = true;
    this.moveTo({ row: this.sheet.rows.findIndex((row) => !keys.has(row.key)), column: 0 });
  }

  draw() {
    const { view, sheet, cursor } = this;
    view.root.classList.toggle("in-use", this.isInUse);
    view.field.classList.toggle("open", this.mode !== READY);
    view.drawRows(cursor, this.selection);
    view.drawStatus(cursor, this.selection, this.isInUse);
    const notes = sheet.data.notes.filter((note) => note.number > this.notesSeenUpTo);
    view.drawNotes([...this.pasteNotes, ...notes.map((note) => note.text)]);
    if (this.mode === READY) {
      view.field.value = sheet.rows[cursor.row]?.texts[cursor.column] ?? "";
      if (view.hasFocus) view.field.select();
    }
  }

  dismissNotes() {
    this.pasteNotes = [];
    this.notesSeenUpTo = this.sheet.data.received;
    this.draw();
    this.view.field.focus();
  }

  // Moving

  inside({ row, column }) {
    return { row: within(row, this.sheet.rows.length - 1), column: within(column, this.sheet.columns.length - 1) };
  }

  // The entry is sent first, since it may add the row that the cursor moves to.
  moveTo(place, extendsSelection = false) {
    this.commit();
    this.corner = this.inside(place);
    if (!extendsSelection) this.cursor = this.corner;
    this.tabbedFrom = null;
    this.draw();
    this.view.scrollTo(this.corner.row);
    if (this.view.hasFocus && !extendsSelection) this.view.field.scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  // Where a key leads, or nothing if it is no key of movement.
  destination(event) {
    const { row, column } = event.shiftKey ? this.corner : this.cursor;
    const isFar = event.ctrlKey || event.metaKey;
    const step = isFar ? Infinity : 1;
    const right = this.sheet.data.isRightToLeft ? -step : step;
    const vertical = {
      ArrowUp: { row: row - step, column },
      ArrowDown: { row: row + step, column },
      PageUp: { row: row - this.view.rowsInView, column },
      PageDown: { row: row + this.view.rowsInView, column },
    };
    const horizontal = {
      ArrowLeft: { row, column: column - right },
      ArrowRight: { row, column: column + right },
      Home: { row: isFar ? 0 : row, column: 0 },
      End: { row: isFar ? Infinity : row, column: Infinity },
    };
    return vertical[event.key] ?? (this.mode === CORRECTING ? undefined : horizontal[event.key]);
  }

  // To the next cell that can be edited, row after row. Returns false past either end, where Tab leaves the grid.
  tab(step) {
    this.commit();
    const { rows, columns } = this.sheet;
    const start = this.tabbedFrom ?? this.cursor.column;
    let at = this.cursor.row * columns.length + this.cursor.column + step;
    for (; at >= 0 && at < rows.length * columns.length; at += step) {
      const place = { row: Math.floor(at / columns.length), column: at % columns.length };
      if (columns[place.column].isLocked) continue;
      const isSameRow = place.row === this.cursor.row;
      this.moveTo(place);
      this.tabbedFrom = isSameRow ? start : place.column;
      return true;
    }
    return false;
  }

  // Entering

  onInput() {
    this.isChanged = true;
    if (this.mode !== READY) return;
    this.mode = TYPING;
    this.corner = this.cursor;
    this.draw();
  }

  correct() {
    const { field } = this.view;
    if (field.readOnly) return;
    this.mode = CORRECTING;
    this.draw();
    field.setSelectionRange(field.value.length, field.value.length);
  }

  commit() {
    const { isChanged } = this;
    const text = this.view.field.value;
    const isNothingNew = text.trim() === "" && this.sheet.rows[this.cursor.row]?.isBlank;
    this.cancel();
    if (isChanged && !isNothingNew) this.sheet.write([[this.cursor.row, this.cursor.column, text]]);
  }

  cancel() {
    this.mode = READY;
    this.isChanged = false;
  }

  // The selected cells that can be edited, without the blank row's.
  selectedCells() {
    const { top, bottom, first, last } = this.selection;
    const cells = [];
    for (let row = top; row <= Math.min(bottom, this.sheet.count - 1); row++) {
      for (let column = first; column <= last; column++) {
        if (!this.sheet.columns[column].isLocked) cells.push([row, column]);
      }
    }
    return cells;
  }

  fill(text) {
    this.sheet.write(this.selectedCells().map((cell) => [...cell, text]));
    this.draw();
  }

  removeRows() {
    const { top, bottom } = this.selection;
    this.sheet.remove(top, bottom);
    this.moveTo({ row: top, column: this.cursor.column });
    this.view.field.focus();
  }

  // The keyboard

  onKey(event) {
    if (event.isComposing || event.key === "Shift") return;
    const { tabLeaves } = this;
    this.tabLeaves = false;
    if (event.key === "Tab" && tabLeaves) return;
    if (this.actOn(event)) event.preventDefault();
  }

  // Returns whether the key was the grid's. Any other is left to the field.
  actOn(event) {
    const isCommand = event.ctrlKey || event.metaKey;
    if (event.altKey) return false; // the browser's Back, or a letter typed with AltGr
    if (event.key === "Tab") return this.tab(event.shiftKey ? -1 : 1);
    const place = this.destination(event);
    if (place) {
      this.moveTo(place, event.shiftKey);
    } else if (event.key === "Enter") {
      const row = this.cursor.row + (event.shiftKey ? -1 : 1);
      this.moveTo({ row, column: this.tabbedFrom ?? this.cursor.column });
    } else if (event.key === "Escape") {
      this.tabLeaves = this.mode === READY;
      this.cancel();
      this.draw();
    } else if (event.key === "F2") {
      this.correct();
    } else if (this.mode !== READY) {
      return false;
    } else if (event.key === "Delete" || (event.key === "Backspace" && this.selectedCells().length > 1)) {
      this.fill("");
    } else {
      return isCommand && this.command(event);
    }
    return true;
  }

  command(event) {
    // A keyboard with other letters, such as a Persian one, has these commands where an English one does.
    const letter = /^[a-z]$/i.test(event.key) ? event.key.toLowerCase() : event.code.replace("Key", "").toLowerCase();
    if (letter === "a") {
      this.cursor = { row: 0, column: 0 };
      this.corner = this.inside({ row: this.sheet.count - 1, column: Infinity });
    } else if (letter === "z" || letter === "y") {
      if (this.sheet.data.canUndo) this.sheet.step(letter === "y" || event.shiftKey ? "redo" : "undo");
    } else {
      return false;
    }
    this.draw();
    return true;
  }

  onFocus() {
    this.wantsFocus = true;
    if (this.mode === READY) this.view.field.select();
    if (this.isInUse) return;
    this.isInUse = true;
    this.draw();
  }

  // The field also loses the focus as it moves, as Streamlit moves the grid, and as another window comes up.
  onBlur() {
    if (this.view.hasFocus || !this.view.root.isConnected) return;
    this.wantsFocus = false;
    this.commit();
    queue.sendNow?.();
    this.draw();
  }

  onLeavingThePage() {
    if (this.view.root.isConnected) return;
    this.wantsFocus = false;
    this.commit();
  }

  // The mouse

  placeUnder(event) {
    const cell = event.target.closest("[role=gridcell]");
    return cell && { row: Number(cell.dataset.row), column: Number(cell.dataset.column) };
  }

  onMouseDown(event) {
    const place = this.placeUnder(event);
    if (!place || (event.target === this.view.field && this.mode !== READY)) return;
    event.preventDefault(); // the field keeps the focus, and its text stays selected
    const isMenuOnSelection = event.button !== 0 && event.target === this.view.field;
    if (!isMenuOnSelection) this.moveTo(place, event.shiftKey);
    this.view.field.focus({ preventScroll: true });
    this.isDragging = event.button === 0;
    if (event.detail === 2) this.correct();
  }

  onMouseOver(event) {
    const place = this.placeUnder(event);
    if (place && this.isDragging && this.mode === READY) this.moveTo(place, true);
  }

  // The clipboard

  onCopy(event) {
    if (this.mode !== READY) return;
    event.preventDefault();
    const { top, bottom, first, last } = this.selection;
    const block = this.sheet.rows.slice(top, bottom + 1).map((row) => row.texts.slice(first, last + 1));
    event.clipboardData.setData("text/plain", clipboardTextOf(block));
    if (event.type === "cut") this.fill("");
  }

  onPaste(event) {
    event.preventDefault();
    const text = event.clipboardData.getData("text/plain");
    if (text === "") return; // such as a picture
    const block = blockFrom(text);
    const isOneCell = block.length === 1 && block[0].length === 1;
    const { field } = this.view;
    if (isOneCell && this.mode !== READY) {
      field.setRangeText(block[0][0], field.selectionStart, field.selectionEnd, "end");
      this.onInput();
    } else if (isOneCell && this.selectedCells().length > 1) {
      this.fill(block[0][0]);
    } else {
      this.cancel();
      this.pasteBlock(block);
    }
  }

  // From the selection's first cell. Whatever does not fit is counted, and said.
  pasteBlock(block) {
    const { sheet } = this;
    const { top, first } = this.selection;
    const cells = [];
    const rowsLeftOut = new Set();
    const columnsLeftOut = new Set();
    let lockedLeftOut = 0;
    block.forEach((line, down) => {
      const row = top + down;
      const isPastTheEnd = row >= sheet.count;
      if (isPastTheEnd && line.every((text) => text.trim() === "")) return;
      if (isPastTheEnd && !sheet.data.canGrow) {
        rowsLeftOut.add(row);
        return;
      }
      line.forEach((text, across) => {
        const column = first + across;
        if (column >= sheet.columns.length) {
          if (text.trim() !== "") columnsLeftOut.add(column);
        } else if (!sheet.columns[column].isLocked) {
          cells.push([row, column, text]);
        } else if (text !== sheet.rows[row]?.texts[column]) {
          lockedLeftOut += 1;
        }
      });
    });
    sheet.write(cells);
    const counts = { rowsLeftOut: rowsLeftOut.size, columnsLeftOut: columnsLeftOut.size, lockedLeftOut };
    const leftOut = Object.entries(counts).filter(([, count]) => count > 0);
    this.pasteNotes = leftOut.map(([word, count]) => this.view.counted(word, count));
    this.cursor = { row: top, column: first };
    this.corner = this.inside({ row: top + block.length - 1, column: first + block[0].length - 1 });
    this.draw();
  }

  // The search

  onSearch() {
    this.sheet.search(this.view.searchField.value);
    this.view.table.scrollTop = 0;
    this.moveTo({ row: 0, column: this.cursor.column });
  }

  onSearchKey(event) {
    if (event.key !== "Enter" && event.key !== "ArrowDown") return;
    event.preventDefault();
    this.view.field.focus();
  }
}

// Streamlit calls a component again with each new set of data, and may give it a new parent. A grid outlives both.
const mountsByGrid = new Map();

function mountsOfNewGrid() {
  const grid = new Grid();
  return new Mounts((call) => {
    if (call) grid.show(call.parentElement, call.data);
    else setTimeout(() => grid.onLeavingThePage(), REMOUNT_MILLISECONDS);
  });
}

export default function (call) {
  if (!mountsByGrid.has(call.data.key)) mountsByGrid.set(call.data.key, mountsOfNewGrid());
  return mountsByGrid.get(call.data.key).add(call);
}
