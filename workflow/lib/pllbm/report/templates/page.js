"use strict";
// Names are only ever set as text, never as HTML.

const { tables, map, blocks, stable } = JSON.parse(document.getElementById("page-data").textContent);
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

/** Says which others an item goes with: in its stable group, or else in its block. */
function describeItem(item) {
  const [names, about] = [tables.items[0][1], document.getElementById("about-item")];
  if (item === null) return about.replaceChildren();
  const group = stable?.ofItem[item];
  if (group === -1) return about.replaceChildren(`${names[item]} is in no stable group.`);
  const members = stable?.members[group] ?? [...blocks.keys()].filter((at) => blocks[at] === blocks[item]);
  const fellows = members.filter((at) => at !== item).map((at) => names[at]);
  const where = stable
    ? `a stable group, with a support of ${stable.support[group].toFixed(2)}`
    : `block ${blocks[item]}`;
  const words = `${names[item]} is in ${where}. `;
  if (fellows.length <= ROWS_SHOWN) {
    return about.replaceChildren(words, fellows.length ? `With it: ${fellows.join(", ")}.` : "It is alone there.");
  }
  const list = element("details", fellows.join(", "), "more");
  list.prepend(element("summary", `With it are ${fellows.length.toLocaleString("en")} others`));
  about.replaceChildren(words, list);
}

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
    if (role === "share") made.textContent = cells[row]?.toFixed(2) ?? "";
    if (role === "cluster" && document.getElementById(`cluster-${cells[row]}`)) {
      const link = element("a", cells[row]);
      link.href = `#cluster-${cells[row]}`;
      made.replaceChildren(link);
    }
    return made;
  }

  /** A test of whether a row has the words in its name or in a label, or is in "cluster 2". */
  function matcher(wanted) {
    const [, group, number] = wanted.match(/^(cluster|block) (\d+)$/) ?? [];
    const groups = columns.find(([heading]) => heading.toLowerCase() === group)?.[1];
    const labels = columns.filter((_, column) => column && !areNumbers[column]);
    return (row) =>
      names[row].includes(wanted) ||
      groups?.[row] === Number(number) ||
      labels.some(([, cells]) => cells[row]?.toLowerCase().includes(wanted));
  }

  function draw() {
    const wanted = search.value.trim().toLowerCase();
    const found = order.filter(matcher(wanted));
    // The very name comes before those that only contain it.
    if (wanted) found.sort((a, b) => (names[b] === wanted) - (names[a] === wanted));
    table.tBodies[0].replaceChildren();
    for (const row of found.slice(0, shown)) {
      table.tBodies[0].insertRow().append(...columns.map((_, column) => cell(column, row)));
    }
    const total = found.length.toLocaleString("en");
    count.textContent = `${Math.min(shown, found.length)} of ${total} ${columns[0][0].toLowerCase()}s. `;
    more.hidden = shown >= found.length;
    const isOne = wanted && (found.length === 1 || names[found[0]] === wanted);
    if (kind === "items") describeItem(isOne ? found[0] : null);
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

/** Opens and shows the cluster that an address such as #cluster-2 names. */
function unfoldTo(hash) {
  const cluster = /^#cluster-\d+$/.test(hash) && document.querySelector(hash);
  for (let branch = cluster; branch; branch = branch.parentElement.closest(".branch")) branch.open = true;
  if (cluster) cluster.scrollIntoView();
}

unfoldTo(location.hash);
addEventListener("hashchange", () => unfoldTo(location.hash));
document.addEventListener("click", (event) => {
  const link = event.target.closest("a");
  if (link) unfoldTo(link.hash);
  if (link?.dataset.search) {
    search.value = link.dataset.search;
    search.dispatchEvent(new Event("input"));
  }
});

// Narrow screens, and paper

const watcher = new ResizeObserver((entries) => {
  for (const { target } of entries) target.checkWidth();
});
for (const wide of document.querySelectorAll("table, .wide")) {
  const cue = element("p", "Scroll sideways for more →", "cue");
  const content = wide.tBodies?.[0] ?? wide.firstElementChild;
  // The cue changes the layout, which must wait until all sizes have been reported.
  wide.checkWidth = content.checkWidth = () =>
    requestAnimationFrame(() => (cue.hidden = wide.scrollWidth <= wide.clientWidth + 1));
  cue.hidden = true;
  wide.before(cue);
  watcher.observe(wide);
  watcher.observe(content);
}

let openedForPrint = [];
addEventListener("beforeprint", () => {
  openedForPrint = [...document.querySelectorAll("details:not([open], .branch, .branch *, .more)")];
  for (const details of openedForPrint) details.open = true;
});
addEventListener("afterprint", () => openedForPrint.forEach((details) => (details.open = false)));

// The map

function enlivenMap(picture) {
  const [pointer, cursor] = ["pointer", "cursor"].map((id) => document.getElementById(id));
  const cells = Int8Array.from(atob(map.cells), (letter) => letter.charCodeAt(0));
  const [left, bottom, width, height] = map.box;
  const [nRows, nColumns, total] = [map.rowEnds.length, map.columnItems.length, map.rowEnds.at(-1)];
  const hasBlocks = new Set(blocks).size > 1;
  let chosen = null;

  /** The row and the column under the pointer, or null outside the cells. */
  function cellAt(event) {
    const across = (event.offsetX / picture.clientWidth - left) / width;
    const down = (event.offsetY / picture.clientHeight - (1 - bottom - height)) / height;
    if (across < 0 || across >= 1 || down < 0 || down >= 1) return null;
    return { row: map.rowEnds.findIndex((end) => down * total < end), column: Math.floor(across * nColumns) };
  }

  function describe({ row, column }) {
    const [item, cluster] = [map.columnItems[column], map.rowClusters[row]];
    const isPart = map.rowClusters.filter((other) => other === cluster).length > 1;
    const size = (map.rowEnds[row] - (map.rowEnds[row - 1] ?? 0)).toLocaleString("en");
    const strength = Math.exp(cells[row * nColumns + column] * map.step);
    return [
      tables.items[0][1][item] + (hasBlocks ? `, in block ${blocks[item]}` : ""),
      `${isPart ? "Part of cluster" : "Cluster"} ${cluster} (n = ${size})`,
      `Strength about ${Number(strength.toPrecision(2))}`,
    ].join("\n");
  }

  function choose(cell) {
    chosen = cell;
    pointer.hidden = cursor.hidden = !cell;
    if (!cell) return;
    const start = map.rowEnds[cell.row - 1] ?? 0;
    const box = {
      left: picture.clientWidth * (left + (width * cell.column) / nColumns),
      width: (picture.clientWidth * width) / nColumns,
      top: picture.clientHeight * (1 - bottom - height + (height * start) / total),
      height: (picture.clientHeight * height * (map.rowEnds[cell.row] - start)) / total,
    };
    for (const [side, pixels] of Object.entries(box)) cursor.style[side] = `${pixels}px`;
    pointer.textContent = describe(cell);
    const view = picture.closest(".wide");
    const end = Math.min(view.scrollLeft + view.clientWidth, picture.clientWidth);
    const [below, room] = [box.top + box.height + 6, picture.clientHeight - pointer.offsetHeight];
    pointer.style.left = `${Math.max(Math.min(box.left, end - pointer.offsetWidth), 0)}px`;
    pointer.style.top = `${below < room ? below : Math.max(box.top - pointer.offsetHeight - 6, 0)}px`;
  }

  const STEPS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
  const within = (value, count) => Math.max(Math.min(value, count - 1), 0);
  picture.addEventListener("keydown", (event) => {
    if (event.key === "Escape") choose(null);
    if (!STEPS[event.key]) return;
    event.preventDefault();
    const [down, across] = chosen ? STEPS[event.key] : [0, 0];
    const { row, column } = chosen ?? { row: 0, column: 0 };
    const stride = event.shiftKey ? Math.ceil(nColumns / 40) : 1;
    choose({ row: within(row + down, nRows), column: within(column + across * stride, nColumns) });
    cursor.scrollIntoView({ block: "nearest", inline: "nearest" });
  });
  for (const kind of ["pointermove", "pointerdown"]) {
    picture.addEventListener(kind, (event) => choose(cellAt(event)));
  }
  // A finger leaves as soon as it is lifted.
  picture.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && choose(null));
  picture.addEventListener("blur", () => choose(null));
}

if (map) enlivenMap(document.querySelector("#map img"));
