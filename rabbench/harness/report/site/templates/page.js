// Following the address: which board is shown, what of it, and where the page scrolls to.

const articles = [...document.querySelectorAll("article")];
// For each board that has been opened, the function that shows a query's view of it.
const views = new Map();

// The address keeps a table's order by the table's number, as in table2=-verified.
function sortable(article, table, index) {
  const [key, headings] = [`table${index + 1}`, [...table.tHead.rows[0].cells]];
  const bodies = [...table.tBodies].map((body) => [body, [...body.querySelectorAll("tr:not(.group)")]]);
  let shown = null;
  table.dataset.key = key;
  for (const heading of headings) {
    heading.onclick = () => ask(article, { [key]: turned(shown, heading.textContent) });
  }
  return (query) => {
    if (query.get(key) === shown) return;
    shown = query.get(key);
    const { name, direction } = sortIn(shown);
    const heading = headings.find((it) => it.textContent === name);
    const valueIn = (row) => {
      const { dataset: { value }, textContent } = row.cells[heading.cellIndex];
      if (value === undefined) return textContent;
      return value === "" ? null : Number(value.replace("inf", "Infinity"));
    };
    markSorted(headings, heading, direction);
    for (const [body, rows] of bodies) body.append(...(heading ? sortedBy(rows, valueIn, direction) : rows));
  };
}

function solverView(article, board) {
  const list = new JobList(article, board.jobs);
  for (const button of article.querySelectorAll("[data-filter]")) {
    const [name, ranking] = [button.textContent, button.closest(".ranking")];
    const wanted = ranking
      ? { backend: name, formulation: ranking.dataset.formulation }
      : { formulation: name, set: button.closest("tbody").dataset.set };
    button.onclick = () => list.narrow(wanted);
    if (ranking) button.before(swatch(name));
  }
  article.querySelectorAll(".standings").forEach(drawWhiskers);
  const [rankings, cards] = [".ranking", ".card"].map((it) => [...article.querySelectorAll(it)]);
  const names = rankings.map((ranking) => ranking.dataset.formulation);
  cards.forEach((card, index) => (card.onclick = () => ask(article, { formulation: names[index] })));
  return (query) => {
    const chosen = Math.max(names.indexOf(query.get("formulation")), 0);
    rankings.forEach((ranking, index) => (ranking.hidden = index !== chosen));
    cards.forEach((card, index) => card.setAttribute("aria-pressed", index === chosen));
    if (rankings.length) {
      drawCharts(rankings[chosen].querySelector(".charts"), board.charts[chosen], [["formulation", names[chosen]]]);
    }
    list.show(query);
  };
}

function viewOf(article) {
  const board = data.boards[article.id];
  for (const code of article.querySelectorAll(".command code")) code.after(copyButton(code));
  const parts = [
    ...[...article.querySelectorAll(".sortable")].map((table, index) => sortable(article, table, index)),
    board.curves ? sinrView(article, board) : solverView(article, board),
    ...[...article.querySelectorAll("[data-charts]")].map((holder) => () =>
      drawCharts(holder, board[holder.dataset.charts])),
  ];
  return (query) => parts.forEach((show) => show(query));
}

// Shows the view that the address names, and gives its board.
function follow() {
  const named = articles.find((article) => article.id === boardInAddress());
  // A link to a part of every board, such as #scoring, leaves the board as it was.
  const kept = boardInAddress() && articles.find((article) => !article.hidden);
  const shown = named || kept || articles[0];
  articles.forEach((article) => (article.hidden = article !== shown));
  for (const link of document.querySelectorAll("nav a")) {
    link.setAttribute("aria-current", link.hash === `#${shown.id}`);
  }
  const current = document.querySelector("nav [aria-current=true]");
  current.parentNode.scrollLeft = current.offsetLeft - current.parentNode.clientWidth / 4;
  if (!views.has(shown)) views.set(shown, viewOf(shown));
  const query = named ? queryInAddress() : new URLSearchParams();
  if (!shown.querySelector(".jobs")) dialog.close();
  views.get(shown)(query);
  return shown;
}

// What a link is about. Its last key is what its sender changed last.
function subjectOf(article, query) {
  const key = [...query.keys()].at(-1) ?? "";
  const selector =
    key === "at" ? `[data-name="${CSS.escape(query.get(key))}"]`
    : key === "formulation" ? ".solvers"
    : key.startsWith("job") ? ".jobs"
    : CURVE_KEYS.includes(key) ? ".curves"
    : `[data-key="${CSS.escape(key)}"]`;
  return [...article.querySelectorAll(selector)].find((it) => it.offsetParent) ?? article;
}

// A new link scrolls to its subject. After Back or a reload, the browser knows the place better.
function arrive() {
  const shown = follow();
  if (history.state) return;
  history.replaceState({}, "");
  if (shown.id === boardInAddress()) subjectOf(shown, queryInAddress()).scrollIntoView();
  else document.getElementById(boardInAddress())?.scrollIntoView();
}

let drawnWidth = innerWidth;
addEventListener("resize", () => {
  if (innerWidth !== drawnWidth) follow();
  drawnWidth = innerWidth;
});
addEventListener("popstate", arrive);
arrive();
