"use strict";
// Names are only ever set as text, never as HTML.

const { tables, map } = JSON.parse(document.getElementById("page-data").textContent);
const ROWS_SHOWN = 12;
const collator = new Intl.Collator("en", { numeric: true });

function element(tag, text = "", className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

// Sorting

/** A blank comes last, whichever way the column is sorted. */
function compare(one, other, direction) {
  if (one === null || other === null) return (one === null) - (other === null);
  const areNumbers = typeof one === "number" && typeof other === "number";
  return direction * (areNumbers ? one - other : collator.compare(one, other));
}

/** Calls `sort(column, direction)` when a heading is chosen. A second time turns the order. */
function sortOnClick(table, sort) {
  const headings = [...table.tHead.rows[0].cells];
  headings.forEach((heading, column) => {
    const choose = () => {
      const isTurned = heading.getAttribute("aria-sort") === "ascending";
      headings.forEach((other) => other.removeAttribute("aria-sort"));
      heading.setAttribute("aria-sort", isTurned ? "descending" : "ascending");
      sort(column, isTurned ? -1 : 1);
    };
    heading.tabIndex = 0;
    heading.addEventListener("click", choose);
    heading.addEventListener("keydown", (event) => event.key === "Enter" && choose());
  });
}

function valueOf(cell) {
  if (!cell.classList.contains("number")) return cell.textContent.trim() || null;
  const number = parseFloat(cell.dataset.value ?? cell.textContent);
  return Number.isNaN(number) ? null : number;
}

for (const table of document.querySelectorAll("table")) {
  sortOnClick(table, (column, direction) => {
    const rows = [...table.tBodies[0].rows];
    rows.sort((a, b) => compare(valueOf(a.cells[column]), valueOf(b.cells[column]), direction));
    table.tBodies[0].append(...rows);
  });
}

// Finding by name

const search = document.getElementById("search");

/** A table that sorts and searches all of its rows, and shows the first few. */
function listEveryone(kind, columns) {
  const names = columns[0][1].map((name) => name.toLowerCase());
  const order = names.map((_, row) => row);
  const [table, count, more] = [element("table"), element("span"), element("button", "Show more")];
  const areNumbers = columns.map(([, cells]) => cells.some((cell) => typeof cell === "number"));
  const classOf = (column) => (areNumbers[column] ? "number" : "");
  let shown = ROWS_SHOWN;

  function cell(column, row) {
    const [, cells, role] = columns[column];
    const made = element("td", cells[row] ?? "", classOf(column));
    if (role === "share") made.textContent = cells[row].toFixed(2);
    if (role === "cluster") {
      const link = element("a", cells[row]);
      link.href = `#cluster-${cells[row]}`;
      made.replaceChildren(link);
    }
    return made;
  }

  function draw() {
    const wanted = search.value.trim().toLowerCase();
    const found = order.filter((row) => names[row].includes(wanted));
    // The very name comes before those that only contain it.
    if (wanted) found.sort((a, b) => (names[b] === wanted) - (names[a] === wanted));
    table.tBodies[0].replaceChildren();
    for (const row of found.slice(0, shown)) {
      table.tBodies[0].insertRow().append(...columns.map((_, column) => cell(column, row)));
    }
    const total = found.length.toLocaleString("en");
    count.textContent = `${Math.min(shown, found.length)} of ${total} ${columns[0][0].toLowerCase()}s. `;
    more.hidden = shown >= found.length;
  }

  const headings = columns.map(([heading], column) => element("th", heading, classOf(column)));
  table.createTHead().insertRow().append(...headings);
  table.createTBody();
  sortOnClick(table, (column, direction) => {
    order.sort((a, b) => compare(columns[column][1][a], columns[column][1][b], direction));
    draw();
  });
  more.addEventListener("click", () => {
    shown *= 4;
    draw();
  });
  search.addEventListener("input", () => {
    shown = ROWS_SHOWN;
    draw();
  });
  const footer = element("p", "", "aside");
  footer.append(count, more);
  document.getElementById(kind).append(table, footer);
  draw();
}

for (const [kind, columns] of Object.entries(tables)) listEveryone(kind, columns);

// The tree

for (const button of document.querySelectorAll("button[data-unfold]")) {
  button.addEventListener("click", () => {
    for (const branch of document.querySelectorAll(".branch")) branch.open = !!button.dataset.unfold;
  });
}

function unfoldTo(cluster) {
  let branch = document.getElementById(`cluster-${cluster}`);
  for (; branch; branch = branch.parentElement.closest(".branch")) branch.open = true;
}

document.addEventListener("click", (event) => {
  const link = event.target.closest("a[href^='#cluster-']");
  if (link) unfoldTo(link.hash.replace("#cluster-", ""));
});

// The map

const picture = document.querySelector("#map img");
const pointer = document.getElementById("pointer");
const hasBlocks = new Set(tables.items[1][1]).size > 1;
const cells = Int8Array.from(atob(map.cells), (letter) => letter.charCodeAt(0));

/** The row and the column under the pointer, or null outside the cells. */
function cellAt(event) {
  const [left, bottom, width, height] = map.box;
  const across = (event.offsetX / picture.clientWidth - left) / width;
  const down = (event.offsetY / picture.clientHeight - (1 - bottom - height)) / height;
  if (across < 0 || across >= 1 || down < 0 || down >= 1) return null;
  const row = map.rowEnds.findIndex((end) => down * map.rowEnds.at(-1) < end);
  return { row, column: Math.floor(across * map.columnItems.length) };
}

function describe({ row, column }) {
  const [[, names], [, blocks]] = tables.items;
  const [item, cluster] = [map.columnItems[column], map.rowClusters[row]];
  const isPart = map.rowClusters.filter((other) => other === cluster).length > 1;
  const size = (map.rowEnds[row] - (map.rowEnds[row - 1] ?? 0)).toLocaleString("en");
  const strength = Math.exp(cells[row * map.columnItems.length + column] * map.step);
  return [
    names[item] + (hasBlocks ? `, in block ${blocks[item]}` : ""),
    `${isPart ? "Part of cluster" : "Cluster"} ${cluster} (n = ${size})`,
    `Strength about ${Number(strength.toPrecision(2))}`,
  ].join("\n");
}

picture.addEventListener("pointermove", (event) => {
  const cell = cellAt(event);
  pointer.hidden = !cell;
  if (!cell) return;
  pointer.textContent = describe(cell);
  const room = picture.clientWidth - pointer.offsetWidth;
  pointer.style.left = `${Math.max(Math.min(event.offsetX + 14, room), 0)}px`;
  pointer.style.top = `${event.offsetY + 18}px`;
});
picture.addEventListener("pointerleave", () => (pointer.hidden = true));
