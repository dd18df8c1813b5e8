// The page of graphs, and the header that says where it lies in the file.

import { element, filterBoxes, say } from "./elements.js";
import { place, writeAddress } from "./place.js";
import { ask, enqueue, findPage, hasQuit, pause } from "./server.js";

/** @typedef {import("./server.js").Parameters} Parameters */
/**
 * @typedef {{file: string, integrals: boolean, particles: string[], warnings: string[],
 *   processes: {number: number, title: string, graphs: number}[],
 *   indexed: boolean, matches: number, counted: boolean}} Status
 */

let isWatching = false;

/** @param {Status} status */
function range(status) {
  const { view, graphs } = place;
  const [first, last] = [graphs[0], graphs.at(-1)];
  const all = status.processes[view.process]?.graphs ?? 0;
  const soFar = status.counted ? "" : " so far";
  // An integral's number is that of its sector, which says nothing of the place.
  const [noun, from, to] = status.integrals
    ? ["integrals", (first?.position ?? 0) + 1, (last?.position ?? 0) + 1]
    : ["graphs", first?.number, last?.number];
  const shown = first ? `${noun} ${from}–${to}` : `no ${noun}`;
  if (!(view.particle || view.topology || view.graphs || view.topologies)) return `${shown} of ${all}${soFar}`;
  return `${shown}; ${status.matches} of ${all} chosen${soFar}`;
}

/** Fills the header, and goes on doing so while the file is read or its graphs are counted. */
export async function refreshHeader() {
  /** @type {Status} */
  const status = await ask("status", place.view);
  document.title = `${status.file} – grcdraw`;
  element("title").textContent = status.processes[place.view.process]?.title ?? "";
  element("range").textContent = range(status);
  element("warnings").textContent = status.warnings.join("\n");
  const list = element("particles");
  if (status.particles.join() !== Array.from(list.children, (option) => option.textContent).join()) {
    list.replaceChildren(...status.particles.map((name) => new Option(name)));
  }
  if (!(status.indexed && status.counted) && !isWatching && !hasQuit) {
    isWatching = true;
    pause().then(() => {
      isWatching = false;
      enqueue(refreshHeader);
    });
  }
  return status;
}

/** @param {import("./server.js").Picture} picture */
function cell(picture) {
  const button = document.createElement("button");
  // The server has escaped every name in it.
  button.innerHTML = picture.svg;
  button.dataset.number = String(picture.number);
  button.dataset.position = String(picture.position);
  button.setAttribute("aria-label", `Graph ${picture.number}`);
  return button;
}

function showControls() {
  const { view } = place;
  const pressed = { ...view, labels: view.labels && view.titles, momenta: view.momenta && view.titles };
  for (const name of /** @type {const} */ (["labels", "momenta", "titles", "sides", "topologies"])) {
    element(name).setAttribute("aria-pressed", String(pressed[name]));
  }
  for (const box of filterBoxes.filter((box) => box !== document.activeElement)) {
    box.value = view[/** @type {"particle" | "topology" | "graphs"} */ (box.id)];
  }
}

/**
 * Shows the view with some changes. If `otherwise` is given and no graph is there, it says that
 * and stays.
 * @param {Partial<import("./place.js").View>} changes
 * @param {Parameters} start The page begins at a graph's `number`, or ends `before` a position.
 * @param {string} [otherwise]
 */
export async function showPage(changes, start = {}, otherwise = undefined) {
  const wanted = { ...place.view, ...changes };
  const page = await findPage({ ...wanted, ...start }).finally(showControls);
  if (otherwise && page.graphs.length === 0) return say(otherwise);
  place.graphs = page.graphs;
  place.view = { ...wanted, columns: page.columns, from: page.graphs[0]?.position ?? 0 };
  element("pictures").replaceChildren(...page.graphs.map(cell));
  showControls();
  writeAddress();
  const status = await refreshHeader();
  // A process with few graphs fills the window with them.
  const all = status.indexed ? (status.processes[wanted.process]?.graphs ?? 1) : Infinity;
  const columns = Math.min(page.columns, Math.ceil(Math.sqrt(all)) || 1);
  element("pictures").style.setProperty("--columns", String(columns));
  element("pictures").style.setProperty("--rows", String(Math.min(columns, Math.ceil(all / columns)) || 1));
}
