// The curves that a SINR board's heat map leads to. The address keeps the scenario, the method that
// stands out, and the curves that were chosen: #sinr?scenario=look&method=glc&show=glc&show=split.

const CURVE_KEYS = ["scenario", "method", "show"];
const LEGEND_LINE = 18;
const OPTIMUM = { fill: "none", stroke: "#8c8c8c", "stroke-width": 1.75, "stroke-linecap": "round" };
// The page's own styles do not go with a picture that is saved.
const SAVED_STYLE = `text { font: 12px sans-serif; fill: #222 } .grid { stroke: #e4e4e4 }`;

// An axis with ticks at multiples of 1, 2 or 5 times a power of ten.
function linearAxis(values, label) {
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

const X_AXES = {
  linear: linearAxis,
  log: (values, label) => logAxis(values, (value) => figures(value, 6), label),
  text: (values, label) => ({
    label,
    spell: String,
    at: (value) => (values.indexOf(value) + 0.5) / values.length,
    ticks: (most) => values.filter((_, index) => index % Math.ceil(values.length / most) === 0),
  }),
};

// A line through some places in pixels, with a marker at each. A null leaves a gap.
function stroke(look, places, marked = places) {
  const path = places.map((it, n) => (it ? `${places[n - 1] ? "L" : "M"}${it.x} ${it.y}` : ""));
  const dashes = look.dashes.map((length) => 1.75 * length).join(" ") || "none";
  const filling = look.isFilled ? { fill: "currentColor" } : { fill: "white", class: "open" };
  return svg("g", { class: "series", color: look.colour, stroke: "currentColor" },
    svg("path", { d: path.join(""), fill: "none", "stroke-width": 1.75, "stroke-dasharray": dashes }),
    ...marked.filter(Boolean).map(({ x, y, hint }) =>
      svg("path", { d: look.outline, transform: `translate(${x} ${y})`, ...filling },
        ...(hint ? [svg("title", {}, hint)] : []))));
}

const sample = (look, x, y) => stroke(look, [{ x, y }, { x: x + 36, y }], [{ x: x + 18, y }]);

function sinrPicture(chart, series, looks, width) {
  const heights = [chart.optimum, ...series.map((it) => it.points)].flat().map(([, y]) => y);
  const across = X_AXES[chart.xScale](chart.optimum.map(([x]) => x), chart.xLabel);
  const up = linearAxis(heights.filter((y) => y !== null), chart.yLabel);
  const { root, x, y } = frame(width, across, up, MARGIN.left, 1.4 * HEIGHT);
  for (const { method, points } of series.toReversed()) {
    const places = points.map(([at, sinr]) =>
      sinr === null ? null : { x: x(at), y: y(sinr), hint: `${method}: SINR ${sinr} dB at ${at}` });
    root.append(fill(stroke(looks[method], places), { "data-curve": method }, []));
  }
  const path = chart.optimum.map(([at, sinr]) => `${x(at)} ${y(sinr)}`).join("L");
  const [at, sinr] = chart.optimum.at(-1);
  root.append(
    svg("path", { ...OPTIMUM, d: `M${path}h0.1` }),
    svg("text", { x: x(at) - 14, y: y(sinr) - 4, "text-anchor": "end" }, "optimum"),
  );
  root.setAttribute("aria-label", chart.title);
  return root;
}

// The picture as a file of its own, with its title and legend.
function savedPicture(chart, series, looks) {
  const [width, top] = [640, 1.4 * HEIGHT + 2 * LEGEND_LINE];
  const height = top + LEGEND_LINE * (series.length + 1);
  const root = svg("svg", { width, height, viewBox: `0 0 ${width} ${height}` },
    svg("style", {}, SAVED_STYLE),
    svg("rect", { width, height, fill: "white" }),
    svg("text", { x: MARGIN.left, y: 16 }, chart.title),
    fill(sinrPicture(chart, series, looks, width), { y: LEGEND_LINE }, []));
  for (const [index, { method, caveat }] of series.entries()) {
    const y = top + LEGEND_LINE * index;
    root.append(sample(looks[method], MARGIN.left, y), svg("text", { x: MARGIN.left + 44, y: y + 4 }, method + caveat));
  }
  return new XMLSerializer().serializeToString(root);
}

// The columns that `rabbench plot` writes. No name can be taken for a spreadsheet's formula.
function savedNumbers(chart, series) {
  const cell = (value) => {
    if (typeof value !== "string") return value;
    const text = /^\s*[=+\-@]/.test(value) ? `'${value}` : value;
    return /[",]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  const lines = [{ method: "optimum", points: chart.optimum }, ...series].flatMap(({ method, points }) =>
    points.filter(([, y]) => y !== null).map((point) => [method, ...point].map(cell).join(",")));
  return ["method,x,y", ...lines, ""].join("\n");
}

const stemOf = (chart) => chart.file.split("/").at(-1).replace(/\.pdf$/, "");

function saveButton(chart, kind, type, content) {
  const onclick = () => {
    const href = URL.createObjectURL(new Blob([content()], { type }));
    html("a", { href, download: `${stemOf(chart)}.${kind.toLowerCase()}` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  };
  return html("button", { onclick }, kind);
}

// A name adds its curve to the choice or takes it out, and × hides one of all that are shown.
function sinrLegend(article, board, chart, chosen, fade) {
  const shown = chosen.length ? chosen : board.methods;
  const entries = chart.series.map(({ method, caveat }) => {
    const without = shown.filter((it) => it !== method);
    const [single, clear] = [() => fade(method), () => fade()];
    const name = html("button", {
      "data-choice": method,
      "aria-pressed": chosen.includes(method),
      onclick: () => ask(article, { method: null, show: chosen.includes(method) ? without : [...chosen, method] }),
      onpointerenter: single,
      onpointerleave: clear,
    }, svg("svg", { width: 36, height: 12, "aria-hidden": true }, sample(board.looks[method], 0, 6)), method + caveat);
    const hide = html("button", {
      "aria-label": `Hide ${method}`,
      onclick: () => ask(article, { show: without }),
    }, "×");
    return shown.includes(method) ? html("span", {}, name, hide) : html("span", { class: "off" }, name);
  });
  const all = html("button", { class: "all", onclick: () => ask(article, { show: null }) }, "Show all");
  return html("div", { class: "legend" }, ...entries, chosen.length ? all : "");
}

function sinrFigure(article, board, chart, query) {
  const chosen = query.getAll("show").filter((method) => board.methods.includes(method));
  const picked = chosen.flatMap((method) => chart.series.filter((it) => it.method === method));
  // If none of the chosen methods ran here, all are drawn, as the command draws them.
  const series = picked.length ? picked : chart.series;
  const command = [chart.command, ...picked.map(({ method }) => `--method ${board.looks[method].word}`)].join(" ");
  const address = chart.file.split("/").map(encodeURIComponent).join("/");
  const code = html("code", {}, command);
  const view = [...query].filter(([key]) => CURVE_KEYS.includes(key));
  const figure = titledFigure(article, chart, stemOf(chart), view);
  const fade = (method = query.get("method")) => {
    const isDrawn = series.some((it) => it.method === method);
    for (const curve of figure.querySelectorAll("[data-curve]")) {
      curve.classList.toggle("faded", isDrawn && curve.dataset.curve !== method);
    }
  };
  // Its width is known only once all the figures are on the page.
  const draw = () => {
    figure.append(sinrPicture(chart, series, board.looks, figure.clientWidth), html("div", {},
      sinrLegend(article, board, chart, picked.length ? chosen : [], fade),
      html("p", { class: "save" }, "Choose curves by their names. Save what you see as ",
        saveButton(chart, "SVG", "image/svg+xml", () => savedPicture(chart, series, board.looks)), " or ",
        saveButton(chart, "CSV", "text/csv", () => savedNumbers(chart, series)), ", or every curve as ",
        html("a", { href: address }, "PDF"), ". To draw it yourself:"),
      html("span", { class: "command" }, code, copyButton(code))));
    fade();
  };
  return { figure, draw };
}

function sinrView(article, board) {
  for (const button of article.querySelectorAll("[data-scenario]")) {
    button.onclick = () => {
      ask(article, { method: null, ...button.dataset });
      article.querySelector(".curves").scrollIntoView({ block: "nearest" });
    };
  }
  return (query) => drawCurves(article, board, query);
}

// The pictures that one scenario is in. If a method is named, the others fade.
function drawCurves(article, board, query) {
  const holder = article.querySelector(".curves");
  if (!holder) return;
  const having = (scenario) => board.curves.filter((it) => it.scenarios.includes(scenario));
  const scenario = having(query.get("scenario")).length ? query.get("scenario") : board.curves[0].scenarios[0];
  // The focus stays with a name in the legend, even if its × is gone.
  const keyed = () => [...holder.querySelectorAll("[data-choice]")];
  const focused = keyed().findLastIndex((it) => it.parentNode.contains(document.activeElement));
  const drawn = having(scenario).map((chart) => sinrFigure(article, board, chart, query));
  // Without its height, the page would jump while the figures are empty.
  holder.style.minHeight = `${holder.offsetHeight}px`;
  holder.replaceChildren(...drawn.map((it) => it.figure));
  drawn.forEach((it) => it.draw());
  holder.style.minHeight = "";
  keyed()[focused]?.focus({ preventScroll: true });
  const method = query.get("method");
  for (const button of article.querySelectorAll("[data-scenario]")) {
    const own = button.dataset;
    button.setAttribute("aria-pressed", own.scenario === scenario && (own.method ?? method) === method);
  }
}
