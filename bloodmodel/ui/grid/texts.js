// Texts as spreadsheets put them on the clipboard, and as a search compares them.

// A cell is in quotes if it holds a tab, a line break or a quote. Any other quote is part of the text.
const CLIPBOARD_CELL = /(?:"((?:[^"]|"")*)"|([^\t\n]*))(\t|\n|$)/y;

function blockFrom(clipboardText) {
  const text = clipboardText.replace(/\r\n?/g, "\n").replace(/\n$/, "");
  const block = [[]];
  CLIPBOARD_CELL.lastIndex = 0;
  for (;;) {
    const [, quoted, plain, separator] = CLIPBOARD_CELL.exec(text);
    block.at(-1).push(plain ?? quoted.replaceAll('""', '"'));
    if (separator === "") return block;
    if (separator === "\n") block.push([]);
  }
}

function clipboardTextOf(block) {
  const quoted = (text) => (/[\t\n"]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  return block.map((line) => line.map(quoted).join("\t")).join("\n");
}

// Letters that keyboards write in two ways.
const SAME_LETTERS = { "ي": "ی", "ى": "ی", "ك": "ک", "ı": "i" };

// Without case, accents or invisible marks, and with Persian and Arabic digits as Latin ones.
function searchable(text) {
  return text
    .toLowerCase()
    .normalize("NFKD")
    .replace(/[\p{M}\p{Cf}]/gu, "")
    .replace(/[يىكı]/g, (letter) => SAME_LETTERS[letter])
    .replace(/[۰-۹٠-٩]/g, (digit) => String(digit.charCodeAt(0) % 16));
}
