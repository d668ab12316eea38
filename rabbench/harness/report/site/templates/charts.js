// Charts in SVG, drawn at the width that they have, so that their text stays one size.

const HEIGHT = 290;
const WHISKER_WIDTH = 110;
const MARGIN = { top: 10, right: 18, bottom: 42, left: 72 };
// Each solver has a colour, and each further route to it another shade of that and other dashes.
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#8a5cd6", "#d81b60"];
const DASHES = ["none", "6 3", "2 3"];
// No backend is told apart by colour alone.
const SHAPES = [
  "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
  "M-3.5-3.5h7v7h-7z",
  "M0-4.6L4.6 3.6H-4.6z",
  "M0-5L4.6 0L0 5L-4.6 0z",
  "M0 4.6L4.6-3.6H-4.6z",
  "M-1.5-4.5h3v3h3v3h-3v3h-3v-3h-3v-3h3z",
  "M-4.2-2.2l2-2L0-2l2.2-2.2l2 2L2 0l2.2 2.2l-2 2L0 2l-2.2 2.2l-2-2L-2 0z",
  "M4.6 0L-3.6 4.6V-4.6z",
];

const solvers = new Map(data.backends);

// A name that is no backend of a table, such as a method's, counts as one more solver.
function lookOf(name) {
  if (!solvers.has(name)) solvers.set(name, name);
  const solver = [...new Set(solvers.values())].indexOf(solvers.get(name));
  const route = [...solvers.keys()].filter((it) => solvers.get(it) === solvers.get(name)).indexOf(name);
  // Beyond the list, steps of the golden angle keep hues apart.
  const plain = COLOURS[solver] ?? `oklch(0.65 0.2 ${137.5 * solver})`;
  const share = 0.6 ** Math.ceil(route / 2);
  const mixed = `color-mix(in srgb, ${plain} ${100 * share}%, var(${route % 2 ? "--ink" : "--muted"}))`;
  return {
    style: `color: ${route ? mixed : plain}; --dashes: ${DASHES[route % DASHES.length]}`,
    shape: SHAPES[(solver + route) % SHAPES.length],
  };
}

const colour = (backend) => lookOf(backend).style;
const shape = (backend) => lookOf(backend).shape;

// Names cut in the middle to fit. Those that would then be alike are numbered.
function shortLabels(names, most) {
  const half = Math.floor((most - 1) / 2);
  const cut = names.map((name) =>
    name.length > most ? `${name.slice(0, half)}…${name.slice(-half)}` : name);
  return cut.map((label, index) =>
    cut.indexOf(label) === cut.lastIndexOf(label) ? label : `${label.slice(0, -4)}… ${index + 1}`);
}

function mark(backend, x, y, hint) {
  const place = { d: shape(backend), transform: `translate(${x} ${y})` };
  return svg("path", place, svg("title", {}, `${backend}: ${hint}`));
}

function swatch(backend, look = { style: colour(backend), d: shape(backend) }) {
  const box = { class: "swatch series", width: 10, height: 10, viewBox: "-5 -5 10 10" };
  return svg("svg", { ...box, "aria-hidden": true }, svg("path", { fill: "currentColor", ...look }));
}

// An axis maps values to 0..1, and has ticks at whole powers of its base.
function logAxis(values, spell, label, base = 10) {
  const logs = values.map((value) => Math.log(value) / Math.log(base));
  const low = Math.floor(Math.min(...logs) + 1e-9);
  const high = Math.max(Math.ceil(Math.max(...logs) - 1e-9), low + 1);
  return {
    label,
    spell,
    at: (value) => (Math.log(value) / Math.log(base) - low) / (high - low),
    ticks(most) {
      if (base === 10 && high - low === 1) return [1, 2, 5, 10].map((times) => times * 10 ** low);
      const step = Math.ceil((high - low + 1) / most);
      const count = Math.floor((high - low) / step) + 1;
      return Array.from({ length: count }, (_, index) => base ** (low + index * step));
    },
  };
}

const shareAxis = {
  label: "problems verified",
  spell: (share) => `${Math.round(100 * share)}%`,
  at: (share) => share,
  ticks: () => [0, 0.25, 0.5, 0.75, 1],
};

// The grid and labels of a chart, and the functions from values to pixels.
function frame(width, across, up, left = MARGIN.left, height = HEIGHT) {
  const right = width - MARGIN.right;
  const bottom = height - MARGIN.bottom;
  const x = (value) => left + across.at(value) * (right - left);
  const y = (value) => bottom - up.at(value) * (bottom - MARGIN.top);
  const text = (words, place, anchor = "middle") =>
    svg("text", { "text-anchor": anchor, ...place }, words);
  const root = svg("svg", { width, height, role: "img" });
  for (const tick of across.ticks(Math.max(2, Math.floor((right - left) / 50)))) {
    root.append(
      svg("path", { class: "grid", d: `M${x(tick)} ${MARGIN.top}V${bottom}` }),
      text(across.spell(tick), { x: x(tick), y: bottom + 18 }),
    );
  }
  for (const tick of up.ticks(7)) {
    root.append(
      svg("path", { class: "grid", d: `M${left} ${y(tick)}H${right}` }),
      text(up.spell(tick), { x: left - 8, y: y(tick) + 4 }, "end"),
    );
  }
  root.append(text(across.label, { class: "label", x: (left + right) / 2, y: height - 5 }));
  root.append(text(up.label, { class: "label", transform: `translate(11 ${bottom / 2}) rotate(-90)` }));
  return { root, x, y, left, right };
}

function plot(chart, { root }, draw) {
  for (const [index, series] of [...chart.series.entries()].reverse()) {
    const look = { class: "series", style: colour(series.backend), "data-backend": series.backend };
    root.append(svg("g", look, ...draw(series, index)));
  }
  return root;
}

const column = (chart, index) => chart.series.flatMap(({ points }) => points.map((p) => p[index]));

// A line through each series' points, with a mark at each that says what it is.
function curves(chart, area, describe) {
  const { x, y } = area;
  return plot(chart, area, ({ backend, points, labels = [] }) => [
    svg("path", { class: "line", d: `M${points.map(([a, b]) => `${x(a)} ${y(b)}`).join("L")}` }),
    ...points.map(([a, b], index) =>
      mark(backend, x(a), y(b), [labels[index], describe(a, b)].filter(Boolean).join(", "))),
  ]);
}

// Versions are counted back from the newest, which is 0.
function versionAxis(chart) {
  const oldest = Math.min(-1, ...column(chart, 0));
  return {
    label: "version",
    spell: (age) => (age ? `${-age} before` : "newest"),
    at: (age) => 0.05 + (0.9 * (age - oldest)) / -oldest,
    ticks(most) {
      const step = Math.ceil((1 - oldest) / (most / 1.5));
      return Array.from({ length: Math.floor(-oldest / step) + 1 }, (_, index) => -index * step);
    },
  };
}

const DRAW = {
  profile(chart, width) {
    const ratios = [1, ...column(chart, 0)];
    const base = Math.max(...ratios) > 64 ? 10 : 2;
    const spell = (ratio) => `${ratio.toLocaleString("en")}×`;
    const area = frame(width, logAxis(ratios, spell, "time over the fastest", base), shareAxis);
    const { x, y } = area;
    return plot(chart, area, ({ backend, points }) => {
      const steps = points.map(([ratio, share]) => `H${x(ratio)}V${y(share)}`).join("");
      const marked = new Set([points[points.length >> 1], points.at(-1)]);
      return [
        svg("path", { class: "line", d: `M${x(points[0][0])} ${y(0)}${steps}H${area.right}` }),
        ...[...marked].map(([ratio, share]) =>
          mark(backend, x(ratio), y(share), `${shareAxis.spell(share)} within ${figures(ratio)}×`)),
      ];
    });
  },

  growth(chart, width) {
    const across = logAxis(column(chart, 0), String, "sensors, N", 2);
    const area = frame(width, across, logAxis(column(chart, 1), duration, "median time"));
    return curves(chart, area, (n, t) => `${duration(t)} at N = ${n}`);
  },

  errors(chart, width) {
    const up = logAxis([chart.rule, ...column(chart, 1)], (e) => e.toExponential(0), "relative error");
    const area = frame(width, logAxis(column(chart, 0), duration, "time"), up);
    const { x, y, root } = area;
    plot(chart, area, ({ backend, points }) =>
      points.map(([t, e]) => mark(backend, x(t), y(e), `${exponential(e)} in ${duration(t)}`)));
    root.append(svg("path", { class: "rule", d: `M${area.left} ${y(chart.rule)}H${area.right}` }));
    return root;
  },

  sweep(chart, width) {
    const up = logAxis([chart.rule, ...column(chart, 1)], (e) => e.toExponential(0), "relative error");
    const area = frame(width, logAxis(column(chart, 0), duration, "time"), up, MARGIN.left, 1.5 * HEIGHT);
    const root = curves(chart, area, (t, e) => `${exponential(e)} in ${duration(t)}`);
    root.append(svg("path", { class: "rule", d: `M${area.left} ${area.y(chart.rule)}H${area.right}` }));
    return root;
  },

  shares: (chart, width) =>
    curves(chart, frame(width, versionAxis(chart), shareAxis), (_, share) => percent(share)),

  times(chart, width) {
    const area = frame(width, versionAxis(chart), logAxis(column(chart, 1), duration, "median time"));
    return curves(chart, area, (_, seconds) => duration(seconds));
  },

  phases(chart, width) {
    const names = shortLabels(chart.series.map(({ backend }) => backend), 17);
    const rows = {
      label: "backend",
      at: (index) => 1 - (index + 0.5) / names.length,
      ticks: () => names.keys(),
      spell: (index) => names[index],
    };
    const across = logAxis([...column(chart, 0), ...column(chart, 1)], duration, "median time");
    const area = frame(width, across, rows, 132, Math.max(HEIGHT, 52 + 20 * names.length));
    const { x, y } = area;
    return plot(chart, area, ({ backend, points: [[build, solve]] }, row) => [
      svg("title", {}, `${backend}: ${duration(build)} to build, ${duration(solve)} to solve`),
      svg("path", { class: "line", d: `M${x(build)} ${y(row)}H${x(solve)}` }),
      svg("circle", { class: "hollow", cx: x(build), cy: y(row), r: 5 }),
      svg("circle", { cx: x(solve), cy: y(row), r: 5 }),
    ]);
  },
};

// Each backend's ratio to the best, and its interval, on one logarithmic scale.
function drawWhiskers(table) {
  const rows = [...table.tBodies[0].rows];
  const place = [...table.rows[0].cells].findIndex((cell) => cell.textContent.includes("interval"));
  const ratios = rows.map((row) => JSON.parse(row.dataset.ratios));
  const logs = [1, 2, ...ratios.flat(2).filter(Boolean)].map(Math.log);
  const [low, high] = [Math.min(...logs), Math.max(...logs)];
  const x = (ratio) => (WHISKER_WIDTH * (Math.log(ratio) - low)) / (high - low);
  for (const [index, [ratio, interval]] of ratios.entries()) {
    if (ratio === null) continue;
    const [from, to] = interval ?? [ratio, ratio];
    const style = colour(rows[index].querySelector("[data-filter]").textContent);
    const look = { class: "whisker series", style, width: WHISKER_WIDTH, height: 16 };
    rows[index].cells[place].append(
      svg("svg", { ...look, "aria-hidden": true },
        svg("path", { class: "grid", d: `M${x(1)} -8v32` }),
        svg("path", { class: "line", d: `M${x(from)} 8H${x(to)}` }),
        svg("circle", { cx: x(ratio), cy: 8, r: 3 })),
    );
  }
}

// Pointing at a name, or focusing it, fades the other backends.
function legend(chart, figure) {
  if (chart.kind === "phases") {
    const key = (word, look) => html("span", {}, swatch(null, { d: SHAPES[0], ...look }), word);
    return [key("build", { class: "hollow" }), key("solve", {})];
  }
  const single = (backend) => () => {
    for (const series of figure.querySelectorAll("[data-backend]")) {
      series.classList.toggle("faded", backend !== null && series.dataset.backend !== backend);
    }
  };
  return chart.series.map(({ backend, exponent, isLeast }) => {
    const [show, clear] = [single(backend), single(null)];
    const events = { onpointerenter: show, onfocus: show, onpointerleave: clear, onblur: clear };
    const fit = exponent === null ? ""
      : html("small", {}, isLeast ? "≥ N" : "N", html("sup", {}, exponent.toFixed(1)));
    return html("button", events, swatch(backend), backend, fit);
  });
}

// A figure whose title is a link to it. `view` has the keys of the address that make it appear.
function titledFigure(article, chart, name, view) {
  const link = html("a", { href: `#${article.id}?${new URLSearchParams([...view, ["at", name]])}` }, chart.title);
  const caption = html("figcaption", {}, html("h3", {}, link), html("p", {}, chart.caption));
  return html("figure", { "data-name": name }, caption);
}

function drawCharts(holder, charts, view = []) {
  if (holder.dataset.width === String(holder.clientWidth)) return;
  holder.dataset.width = holder.clientWidth;
  const drawn = charts.map((chart, index) => {
    const name = charts.findIndex((it) => it.kind === chart.kind) < index ? `${chart.kind}-${index + 1}` : chart.kind;
    return fill(titledFigure(holder.closest("article"), chart, name, view), { class: chart.kind }, []);
  });
  holder.replaceChildren(...drawn);
  for (const [index, chart] of charts.entries()) {
    const figure = drawn[index];
    const picture = DRAW[chart.kind](chart, figure.clientWidth);
    picture.setAttribute("aria-label", chart.title);
    figure.append(picture);
    figure.append(html("div", { class: "legend" }, ...legend(chart, figure)));
  }
}
