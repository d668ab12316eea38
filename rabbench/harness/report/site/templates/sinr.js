// The curves that a SINR board's heat map leads to.

// An axis with ticks at multiples of 1, 2 or 5 times a power of ten.
function linearAxis(values, label = "") {
  const pad = 0.03 * (Math.max(...values) - Math.min(...values)) || 1;
  const [low, high] = [Math.min(...values) - pad, Math.max(...values) + pad];
  return {
    label,
    spell: (value) => figures(value, 6),
    at: (value) => (value - low) / (high - low),
    ticks(most) {
      const power = 10 ** Math.floor(Math.log10((high - low) / most));
      const step = power * [1, 2, 5, 10].find((times) => times * power * most >= high - low);
      const first = Math.ceil(low / step);
      return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, n) => (first + n) * step);
    },
  };
}

DRAW.sinr = (chart, width) => {
  const across = linearAxis(chart.optimum.map(([x]) => x), chart.axis);
  const up = linearAxis([...column(chart, 1), ...chart.optimum.map(([, sinr]) => sinr)]);
  const area = frame(width, across, { ...up, spell: (sinr) => `${up.spell(sinr)} dB` }, MARGIN.left, 1.4 * HEIGHT);
  const root = curves(chart, area, (x, sinr) => `SINR ${sinr} dB at ${x}`);
  const path = chart.optimum.map(([x, sinr]) => `${area.x(x)} ${area.y(sinr)}`).join("L");
  const [x, sinr] = chart.optimum.at(-1);
  root.append(
    svg("path", { class: "rule", fill: "none", d: `M${path}h0.1` }),
    svg("text", { x: area.x(x) - 14, y: area.y(sinr) - 2, "text-anchor": "end" }, "optimum"),
  );
  return root;
};

function prepareHeatMap(article) {
  for (const button of article.querySelectorAll("[data-scenario]")) {
    button.onclick = () => {
      location.replace(`#${article.id}?${new URLSearchParams({ ...button.dataset })}`);
      article.querySelector(".curves").scrollIntoView({ block: "nearest" });
    };
  }
}

// One scenario's pictures. If a method is chosen, the others fade.
function drawCurves(article, board, query) {
  const holder = article.querySelector(".curves");
  if (!holder) return;
  const first = board.curves.find((it) => it.scenario === query.get("scenario")) ?? board.curves[0];
  const [scenario, method] = [first.scenario, query.get("method")];
  const shown = board.curves.filter((it) => it.scenario === scenario);
  drawCharts(holder, shown.map((chart) => ({ ...chart, chosen: method })));
  for (const [index, caption] of holder.querySelectorAll("figcaption p").entries()) {
    const address = shown[index].file.split("/").map(encodeURIComponent).join("/");
    caption.append(" Mean output SINR. ", html("a", { href: address }, "PDF"));
  }
  for (const button of article.querySelectorAll("[data-scenario]")) {
    const own = button.dataset;
    button.setAttribute("aria-pressed", own.scenario === scenario && (own.method ?? method) === method);
  }
}
