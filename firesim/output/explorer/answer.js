// The words and tables beside a plan, from the blocks of the summary.

// Text in which no line ends between a number and its unit.
function withUnitsKept(text) {
  const pieces = String(text).split(/(\d[\d,.]* [^\s\d]{1,9})(?=\s|$)/);
  return pieces.map((piece, index) => (index % 2 ? html("span", { class: "fs-unbroken" }, piece) : piece));
}

function tableElements({ caption, columns, rows, note: noteText, numeric, strong, headings }) {
  const cell = (tag) => (text, column) => html(tag, { class: numeric[column] && "fs-number" }, withUnitsKept(text));
  const body = rows.map((row, index) => [
    headings[index] && html("tr", {}, html("th", { class: "fs-heading", colspan: row.length }, headings[index])),
    html("tr", { class: strong.includes(index) && "fs-strong" }, row.map(cell("td"))),
  ]);
  const head = html("tr", {}, columns.map((text, column) => cell(text ? "th" : "td")(text, column)));
  const table = html("table", {}, html("thead", {}, head), html("tbody", {}, body));
  const scroller = html("div", { class: "fs-table", tabindex: 0, role: "group", "aria-label": caption || "Table" }, table);
  return [caption && html("h2", {}, caption), scroller, note(noteText)];
}

function blockElements(block) {
  const paragraphs = (lines, attributes) => lines.map((line) => html("p", attributes, withUnitsKept(line)));
  if (typeof block === "string") return paragraphs([block]);
  if (block.lines) return html("div", { class: "fs-lead" }, paragraphs(block.lines));
  if (block.items) return paragraphs(block.items, { class: block.warning && "fs-warning" });
  return tableElements(block);
}
