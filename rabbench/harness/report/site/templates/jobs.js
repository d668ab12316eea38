// The list of every job. Only one page of it is ever in the document, so its length costs little.
// In the address, its controls are jobs.KEY, and job names the one whose details are open.

const PAGE_LENGTH = 15;
const FILTERS = ["set", "formulation", "backend", "verdict", "purpose"];
const SEARCHED = ["problem", "set", "formulation", "backend", "verdict", "reason"];
const NOT_VERIFIED = "not verified";
const TEXT = (value) => value;
// Each field's heading and spelling, in the order of a job's details.
const FIELDS = {
  problem: ["problem", TEXT],
  sensors: ["N", String],
  set: ["set", TEXT],
  formulation: ["formulation", TEXT],
  backend: ["backend", TEXT],
  repeat: ["repeat", String],
  verdict: ["verdict", TEXT],
  reason: ["reason", TEXT],
  claim: ["solver's claim", TEXT],
  value: ["its value", String],
  known_value: ["known value", String],
  error: ["error", exponential],
  primal_residual: ["primal residual", exponential],
  dual_residual: ["dual residual", exponential],
  duality_gap: ["duality gap", exponential],
  status: ["beamformer", TEXT],
  objective: ["its power", String],
  optimality_gap: ["above optimum", percent],
  seconds: ["time", duration],
  build_seconds: ["building", duration],
  solve_seconds: ["solving", duration],
  steps: ["programs solved", String],
  iterations: ["iterations", String],
  blas: ["BLAS", TEXT],
  peak_memory: ["peak memory", (bytes) => `${Math.round(bytes / 2 ** 20)} MiB`],
};
const LISTED = ["problem", "verdict", "backend", "formulation", "sensors", "seconds", "error", "optimality_gap", "reason"];

const dialog = document.querySelector("dialog");

// Tab goes round within the dialog.
dialog.onkeydown = (event) => {
  const stops = [...dialog.querySelectorAll("a, button")];
  const [from, to] = event.shiftKey ? [stops[0], stops.at(-1)] : [stops.at(-1), stops[0]];
  if (event.key !== "Tab" || event.target !== from) return;
  event.preventDefault();
  to.focus();
};

class JobList {
  constructor(article, jobs) {
    this.article = article;
    this.jobs = jobs;
    this.all = [...jobs.repeat.keys()];
    this.section = article.querySelector(".jobs");
    this.search = html("input", { type: "search", placeholder: "Search problems, backends and reasons" });
    this.search.setAttribute("aria-label", this.search.placeholder);
    this.search.oninput = () => this.ask({ search: this.search.value }, "typing");
    const offered = FILTERS.filter((field) => field !== "purpose" || jobs.purpose.words.length > 1);
    this.selects = new Map(offered.map((field) => [field, this.select(field)]));
    this.section.querySelector(".filters").append(this.search, ...this.selects.values());
    this.headings = LISTED.map((field) => this.heading(field));
    this.section.querySelector("thead").append(html("tr", {}, ...this.headings));
    [this.previous, this.next] = this.section.querySelectorAll(".pager button");
    this.previous.onclick = () => this.ask({ page: this.page > 2 ? this.page - 1 : null });
    this.next.onclick = () => this.ask({ page: this.page + 1 });
    this.section.hidden = false;
  }

  value(field, job) {
    const values = this.jobs[field];
    return values.words ? values.words[values.codes[job]] || null : values[job];
  }

  text(field, job) {
    const value = this.value(field, job);
    return value === null ? "–" : FIELDS[field][1](value);
  }

  // Unlike its number, this still names the job once the site has more rows.
  name(job) {
    return ["problem", "formulation", "backend", "repeat"].map((field) => this.value(field, job)).join(" ");
  }

  ask(changes, run) {
    const keyed = Object.entries({ page: null, ...changes }).map(([key, value]) => [`jobs.${key}`, value]);
    ask(this.article, Object.fromEntries(keyed), run);
  }

  // Shows the jobs that have these values, whatever was chosen before.
  narrow(wanted) {
    this.ask({ ...Object.fromEntries(["search", ...FILTERS].map((key) => [key, null])), ...wanted });
    this.section.scrollIntoView();
    this.selects.get("formulation").focus({ preventScroll: true });
  }

  select(field) {
    const words = ["", ...(field === "verdict" ? [NOT_VERIFIED] : []), ...this.jobs[field].words];
    const every = field === "purpose" ? "ranking and sweep" : `every ${field}`;
    const onchange = ({ target }) => this.ask({ [field]: target.value });
    const options = words.map((word) => html("option", { value: word }, word || every));
    return html("select", { "aria-label": field, onchange }, ...options);
  }

  heading(field) {
    const onclick = () => this.ask({ sort: turned(this.sort, field) });
    const look = { scope: "col", class: this.jobs[field].words ? "name" : "", onclick };
    return html("th", look, html("button", {}, FIELDS[field][0]));
  }

  show(query) {
    const listing = JSON.stringify([...query].filter(([key]) => key.startsWith("jobs.")));
    if (listing !== this.listing) this.list((key) => query.get(`jobs.${key}`) ?? "");
    this.listing = listing;
    const job = query.has("job") ? this.all.find((it) => this.name(it) === query.get("job")) : undefined;
    if (job === undefined) this.close();
    else if (job !== this.opened || !dialog.open) this.open(job);
  }

  // The jobs that the controls let through. A skipped job did not run, and so did not fail.
  matches() {
    const has = (field, word, job) => word === NOT_VERIFIED && field === "verdict"
      ? !["verified", "skipped"].includes(this.value(field, job))
      : this.value(field, job) === word;
    const mentions = (word, job) => SEARCHED.some((field) => this.value(field, job)?.toLowerCase().includes(word));
    const chosen = [...this.selects].filter(([, select]) => select.value);
    const sought = this.search.value.toLowerCase().split(/\s+/).filter(Boolean);
    return this.all.filter((job) =>
      chosen.every(([field, { value }]) => has(field, value, job)) && sought.every((word) => mentions(word, job)));
  }

  list(asked) {
    this.search.value = asked("search");
    for (const [field, select] of this.selects) {
      select.value = asked(field);
      select.selectedIndex = Math.max(select.selectedIndex, 0);
    }
    this.sort = asked("sort");
    const { name, direction } = sortIn(this.sort);
    const key = (job) => (LISTED.includes(name) ? this.value(name, job) : null);
    const jobs = sortedBy(this.matches(), key, direction);
    markSorted(this.headings, this.headings[LISTED.indexOf(name)], direction);

    const pages = Math.ceil(jobs.length / PAGE_LENGTH);
    this.page = Math.max(1, Math.min(parseInt(asked("page"), 10) || 1, pages));
    const start = (this.page - 1) * PAGE_LENGTH;
    this.rows = new Map(jobs.slice(start, start + PAGE_LENGTH).map((job) => [job, this.row(job)]));
    this.section.querySelector("tbody").replaceChildren(...this.rows.values());
    const [first, last, total] = [start + 1, start + this.rows.size, jobs.length].map((n) => n.toLocaleString("en"));
    this.section.querySelector(".pager span").textContent = pages ? `${first}–${last} of ${total}` : "No job matches.";
    this.previous.disabled = this.page === 1;
    this.next.disabled = this.page >= pages;
  }

  row(job) {
    const cells = LISTED.map((field) => {
      const text = this.text(field, job);
      const cell = html("td", {}, field === "problem" ? html("button", {}, text) : text);
      cell.classList.toggle("name", Boolean(this.jobs[field].words));
      cell.classList.toggle("reason", field === "reason");
      if (field === "verdict" && text !== "verified") {
        cell.classList.add(text === "skipped" ? "nil" : "alarm");
      }
      return cell;
    });
    return html("tr", { onclick: () => ask(this.article, { job: this.name(job) }) }, ...cells);
  }

  open(job) {
    const facts = Object.keys(FIELDS)
      .filter((field) => field !== "problem" && this.value(field, job) !== null)
      .flatMap((field) => [html("dt", {}, FIELDS[field][0]), html("dd", {}, this.text(field, job))]);
    const command = this.value("command_start", job) + this.value("command_end", job);
    const offer = (hint, line) => {
      const shown = html("pre", {}, ...line.split(/(?<= )/).map((word) => html("span", {}, word)));
      return [html("p", { class: "hint" }, hint, copyButton(shown)), shown];
    };
    const exporting = command.replace("rabbench compare ", "rabbench export ");
    dialog.querySelector("h3").textContent = this.text("problem", job);
    dialog.querySelector(".details").replaceChildren(
      html("dl", { class: "facts" }, ...facts),
      ...offer("To run it again:", command),
      ...(this.value("reproducible", job) ? offer("To reproduce it without rabbench:", exporting) : []),
      this.section.querySelector("template").content.cloneNode(true),
    );
    // Escape and the button close it through the address, like every other change of view.
    dialog.oncancel = dialog.onsubmit = (event) => {
      event.preventDefault();
      ask(this.article, { job: null });
    };
    this.opened = job;
    if (!dialog.open) dialog.showModal();
  }

  close() {
    if (!dialog.open) return;
    dialog.close();
    (this.rows.get(this.opened)?.querySelector("button") ?? this.search).focus({ preventScroll: true });
  }
}
