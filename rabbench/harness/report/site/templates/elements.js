// Building the page's elements. Text only ever goes in as text, never as markup.

const data = JSON.parse(document.getElementById("data").textContent);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node[name] = value;
    else node.setAttribute(name, value);
  }
  node.append(...children);
  return node;
}

const html = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);

const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const figures = (value, digits = 3) => String(Number(value.toPrecision(digits)));
const duration = (seconds) =>
  seconds >= 1 ? `${figures(seconds)} s`
  : seconds >= 1e-4 ? `${figures(seconds * 1e3)} ms`
  : `${figures(seconds * 1e6)} µs`;
const percent = (share) => `${figures(100 * share, 2)}%`;
const exponential = (value) => (value ? value.toExponential(1) : "0");

// Gives a command a button that copies it. Where the clipboard is closed, it is left selected.
function copyButton(command) {
  const button = html("button", { class: "copy", "aria-live": "polite" }, "Copy");
  button.onblur = () => (button.textContent = "Copy");
  button.onclick = () => {
    getSelection().selectAllChildren(command);
    navigator.clipboard?.writeText(command.textContent).then(() => (button.textContent = "Copied"), () => {});
  };
  return button;
}

// Sorts by a key, with the items that have none last in either direction.
function sortedBy(items, key, direction) {
  const keyed = items.map((item) => [key(item), item]);
  const present = keyed.filter(([value]) => value !== null);
  present.sort(([a], [b]) => direction * ((a > b) - (a < b)));
  return [...present, ...keyed.filter(([value]) => value === null)].map(([, item]) => item);
}
