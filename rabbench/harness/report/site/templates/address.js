// The address holds the whole view, as #board?key=value&key=value. A control only changes the
// address, and the page follows it. So a reload, a shared link and Back all give the same view.

const boardInAddress = () => location.hash.slice(1).split("?")[0];
const queryInAddress = () => new URLSearchParams(location.hash.split("?")[1]);

// Changes the view, as a step that Back undoes. Steps of one `run`, such as typing, count as one.
// The changes go last in the address. A list gives a key several values, and null gives it none.
function ask(article, changes, run = null) {
  const query = boardInAddress() === article.id ? queryInAddress() : new URLSearchParams();
  for (const [key, values] of Object.entries({ at: null, ...changes })) {
    query.delete(key);
    for (const value of [values || []].flat()) query.append(key, value);
  }
  const address = `#${[article.id, String(query)].filter(Boolean).join("?")}`;
  const isSameStep = address === location.hash || (run && history.state?.run === run);
  history[isSameStep ? "replaceState" : "pushState"]({ run }, "", address);
  follow();
}

// A sort is a column's name, with a minus before it if it runs downwards.
const sortIn = (value) => ({ name: value?.replace(/^-/, ""), direction: value?.startsWith("-") ? -1 : 1 });
const turned = (value, name) => (value === name ? `-${name}` : name);

function markSorted(headings, sorted, direction) {
  for (const heading of headings) heading.removeAttribute("aria-sort");
  sorted?.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
}
