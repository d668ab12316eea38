// Choosing a board, and a formulation or a scenario. The address keeps them: #board?formulation=name.

const articles = [...document.querySelectorAll("article")];
const prepared = new Set();
let redraw = () => {};

function makeSortable(table) {
  for (const heading of table.tHead.rows[0].cells) {
    heading.onclick = () => {
      const direction = turn(heading);
      const key = (row) => {
        const { dataset: { value }, textContent } = row.cells[heading.cellIndex];
        if (value === undefined) return textContent;
        return value === "" ? null : Number(value.replace("inf", "Infinity"));
      };
      for (const body of table.tBodies) {
        body.append(...sortedBy([...body.querySelectorAll("tr:not(.group)")], key, direction));
      }
    };
  }
}

function prepare(article, board) {
  prepared.add(article);
  article.querySelectorAll(".sortable").forEach(makeSortable);
  if (board.curves) return prepareHeatMap(article);
  const list = new JobList(article.querySelector(".jobs"), board.jobs);
  for (const button of article.querySelectorAll("[data-filter]")) {
    const [name, ranking] = [button.textContent, button.closest(".ranking")];
    const wanted = ranking
      ? { backend: name, formulation: ranking.dataset.formulation }
      : { formulation: name, set: button.closest("tbody").dataset.set };
    button.onclick = () => list.narrow(wanted);
    if (ranking) button.before(swatch(name));
  }
  article.querySelectorAll(".standings").forEach(drawWhiskers);
  const rankings = article.querySelectorAll(".ranking");
  article.querySelectorAll(".card").forEach((card, index) => {
    const query = new URLSearchParams({ formulation: rankings[index].dataset.formulation });
    card.onclick = () => location.replace(`#${article.id}?${query}`);
  });
}

function show(article, board, query) {
  const formulation = query.get("formulation");
  const rankings = [...article.querySelectorAll(".ranking")];
  const chosen = Math.max(rankings.findIndex((ranking) => ranking.dataset.formulation === formulation), 0);
  rankings.forEach((ranking, index) => (ranking.hidden = index !== chosen));
  article.querySelectorAll(".card").forEach((card, index) =>
    card.setAttribute("aria-pressed", index === chosen));
  redraw = () => {
    drawCurves(article, board, query);
    if (rankings.length) drawCharts(rankings[chosen].querySelector(".charts"), board.charts[chosen]);
    for (const holder of article.querySelectorAll("[data-charts]")) {
      drawCharts(holder, board[holder.dataset.charts]);
    }
  };
  redraw();
}

function follow() {
  const [anchor, query] = location.hash.slice(1).split("?");
  const named = articles.find((article) => article.id === anchor);
  if (anchor === "scoring" && prepared.size) return;
  const shown = named ?? articles[0];
  articles.forEach((article) => (article.hidden = article !== shown));
  for (const link of document.querySelectorAll("nav a")) {
    link.setAttribute("aria-current", link.hash === `#${shown.id}`);
  }
  const current = document.querySelector("nav [aria-current=true]");
  current.parentNode.scrollLeft = current.offsetLeft - current.parentNode.clientWidth / 4;
  if (!prepared.has(shown)) prepare(shown, data.boards[shown.id]);
  show(shown, data.boards[shown.id], new URLSearchParams(query));
}

let drawnWidth = innerWidth;
addEventListener("resize", () => {
  if (innerWidth !== drawnWidth) redraw();
  drawnWidth = innerWidth;
});
addEventListener("hashchange", follow);
follow();
