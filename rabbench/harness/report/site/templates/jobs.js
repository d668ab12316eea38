// The list of every job. Only one page of it is ever in the document, so its length costs little.

const PAGE_LENGTH = 15;
const FILTERS = ["set", "formulation", "backend", "verdict"];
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
const LISTED = ["problem", "verdict", "backend", "formulation", "sensors", "seconds", "error", "optimality_gap"];

class JobList {
  constructor(section, jobs) {
    this.section = section;
    this.jobs = jobs;
    this.order = [...jobs.repeat.keys()];
    this.search = html("input", { type: "search", placeholder: "Search problems and reasons" });
    this.search.setAttribute("aria-label", this.search.placeholder);
    this.selects = Object.fromEntries(FILTERS.map((field) => [field, this.select(field)]));
    const filters = section.querySelector(".filters");
    filters.append(this.search, ...Object.values(this.selects));
    filters.oninput = () => this.filter();
    section.querySelector("thead").append(html("tr", {}, ...LISTED.map((f) => this.heading(f))));
    [this.previous, this.next] = section.querySelectorAll(".pager button");
    this.previous.onclick = () => this.show(this.start - PAGE_LENGTH);
    this.next.onclick = () => this.show(this.start + PAGE_LENGTH);
    section.hidden = false;
    this.filter();
  }

  value(field, job) {
    const values = this.jobs[field];
    return values.words ? values.words[values.codes[job]] || null : values[job];
  }

  text(field, job) {
    const value = this.value(field, job);
    return value === null ? "–" : FIELDS[field][1](value);
  }

  select(field) {
    const options = ["", ...this.jobs[field].words].map((word) =>
      html("option", { value: word }, word || `every ${field}`));
    return html("select", { "aria-label": field }, ...options);
  }

  heading(field) {
    const look = { scope: "col", class: this.jobs[field].words ? "name" : "" };
    const heading = html("th", look, html("button", {}, FIELDS[field][0]));
    heading.onclick = () => {
      this.order = sortedBy(this.order, (job) => this.value(field, job), turn(heading));
      this.filter();
    };
    return heading;
  }

  // Shows the jobs that have these values, whatever was chosen before.
  narrow(wanted) {
    this.search.value = "";
    for (const field of FILTERS) this.selects[field].value = wanted[field] ?? "";
    this.filter();
    this.section.scrollIntoView();
  }

  filter() {
    const chosen = FILTERS.map((field) => [field, this.selects[field].value]).filter(([, v]) => v);
    const sought = this.search.value.trim().toLowerCase();
    const mentions = (field, job) => this.value(field, job)?.toLowerCase().includes(sought);
    this.matches = this.order.filter((job) =>
      chosen.every(([field, word]) => this.value(field, job) === word)
      && (!sought || mentions("problem", job) || mentions("reason", job)));
    this.show(0);
  }

  show(start) {
    const page = this.matches.slice(start, start + PAGE_LENGTH);
    const [first, last, total] = [start + 1, start + page.length, this.matches.length];
    const count = (number) => number.toLocaleString("en");
    this.start = start;
    this.section.querySelector("tbody").replaceChildren(...page.map((job) => this.row(job)));
    this.section.querySelector(".pager span").textContent =
      total ? `${count(first)}–${count(last)} of ${count(total)}` : "No job matches.";
    this.previous.disabled = start === 0;
    this.next.disabled = last === total;
  }

  row(job) {
    const cells = LISTED.map((field) => {
      const text = this.text(field, job);
      const cell = html("td", {}, field === "problem" ? html("button", {}, text) : text);
      cell.classList.toggle("name", Boolean(this.jobs[field].words));
      if (field === "verdict" && text !== "verified") {
        cell.classList.add(text === "skipped" ? "nil" : "alarm");
      }
      return cell;
    });
    return html("tr", { onclick: () => this.open(job) }, ...cells);
  }

  open(job) {
    const dialog = document.querySelector("dialog");
    const facts = Object.keys(FIELDS)
      .filter((field) => field !== "problem" && this.value(field, job) !== null)
      .flatMap((field) => [html("dt", {}, FIELDS[field][0]), html("dd", {}, this.text(field, job))]);
    const command = this.value("command_start", job) + this.value("command_end", job);
    const where = command.includes("--suite RESULTS ") ? ", with the results folder for RESULTS" : "";
    const offer = (hint, line) => [
      html("p", { class: "hint" }, hint),
      html("pre", {}, ...line.split(/(?<= )/).map((word) => html("span", {}, word))),
    ];
    const exporting = command.replace("rabbench compare ", "rabbench export ");
    dialog.querySelector("h3").textContent = this.text("problem", job);
    dialog.querySelector(".details").replaceChildren(
      html("dl", { class: "facts" }, ...facts),
      ...offer(`To run it again${where}:`, command),
      ...(this.value("reproducible", job) ? offer("To reproduce it without rabbench:", exporting) : []),
    );
    dialog.showModal();
  }
}
