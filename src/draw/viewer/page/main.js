// The viewer's commands, and the keys, buttons and boxes that give them.

import { dialog, element, filterBoxes, say, typed } from "./elements.js";
import { refreshHeader, showPage } from "./grid.js";
import { closeLarge, moveLarge, showLarge } from "./large.js";
import { begin, place, writeAddress } from "./place.js";
import { ask, findPage, pause, query, quit, run } from "./server.js";

const MOST_COLUMNS = 12;
const numberBox = typed("number", HTMLInputElement);
const formatBoxes = ["format", "detail-format"].map((id) => typed(id, HTMLSelectElement));

/**
 * Changes how graphs are drawn, on the page and in the large view.
 * @param {Partial<import("./place.js").View>} changes
 */
async function redraw(changes) {
  await showPage(changes);
  if (place.large) await showLarge(place.large.position, place.large.cut ?? 0);
}

/** @param {number} step */
async function changeProcess(step) {
  const [status, process] = [await refreshHeader(), place.view.process + step];
  if (status.processes[process]) {
    closeLarge();
    return showPage({ process, from: 0, particle: "", topology: "" });
  }
  if (step > 0 && !status.indexed) return say("The rest of the file is still being read.");
  return say(step < 0 ? "This is the first process." : "This is the last process.");
}

function forward() {
  if (place.large) return moveLarge({ from: place.large.position + 1 }, "This is the last graph.");
  return showPage({ from: (place.graphs.at(-1)?.position ?? 0) + 1 }, {}, "This is the last page.");
}

function back() {
  if (place.large) return moveLarge({ before: place.large.position }, "This is the first graph.");
  return showPage({}, { before: place.view.from });
}

/** @param {string} number */
function jump(number) {
  if (!/^\d+$/.test(number)) return say("Type a graph number, then j.");
  const otherwise = `There is no graph from ${number} on.`;
  return place.large ? moveLarge({ number }, otherwise) : showPage({}, { number }, otherwise);
}

/** @param {number} step */
function resize(step) {
  if (place.large) return say("Close this view to change the size of the others.");
  return showPage({ columns: Math.min(Math.max((place.view.columns ?? 1) + step, 1), MOST_COLUMNS) });
}

function nextCut() {
  const { large } = place;
  if (!large) return say("Click on a graph to see its cuts one at a time.");
  return large.cut === null ? say("This graph has no cuts.") : showLarge(large.position, (large.cut + 1) % large.cuts);
}

async function save() {
  const { view, large } = place;
  const single = large && { single: true, from: large.position, columns: 1, cut: large.cut };
  const parameters = { ...view, ...single, format: formatBoxes[0].value };
  /** @type {{file: string}} */
  const { file } = await ask("save", parameters, "POST");
  const link = Object.assign(document.createElement("a"), { href: `download?${query(parameters)}`, download: file });
  link.append("download");
  say(`Wrote ${file} (`, link, ").");
}

/** @type {Map<string, (typed: string) => unknown>} */
const KEYS = new Map(
  Object.entries({
    n: () => changeProcess(1),
    p: () => changeProcess(-1),
    f: forward,
    b: back,
    j: jump,
    g: () => resize(-1),
    s: () => resize(1),
    l: () => redraw({ labels: !(place.view.labels && place.view.titles), titles: true }),
    t: () => redraw({ titles: !place.view.titles }),
    m: () => redraw({ momenta: !(place.view.momenta && place.view.titles), titles: true }),
    x: () => redraw({ sides: !place.view.sides }),
    a: () => {
      closeLarge();
      return showPage({ topologies: !place.view.topologies }, { number: place.graphs[0]?.number ?? 1 });
    },
    c: nextCut,
    o: save,
    q: async () => {
      await quit();
      closeLarge();
      element("pictures").replaceChildren();
      say("grcdraw has quit. You can close this page.");
    },
  }),
);
const SYNONYMS = new Map(Object.entries({ ArrowRight: "f", PageDown: "f", ArrowLeft: "b", PageUp: "b" }));

/** @param {string} key */
function press(key) {
  const [command, number] = [KEYS.get(key), numberBox.value.trim()];
  if (!command) return false;
  numberBox.value = "";
  numberBox.blur();
  run(() => command(number));
  return true;
}

/** @param {KeyboardEvent} event */
function keyOf(event) {
  if (event.key === "Enter" && numberBox.value) return "j";
  if (event.target === numberBox) return event.key === "j" ? "j" : "";
  // What is typed into a box is never a command.
  if (event.target instanceof HTMLInputElement || event.target instanceof HTMLSelectElement) return "";
  if (/^\d$/.test(event.key)) numberBox.value += event.key;
  if (event.key === "Backspace") numberBox.value = numberBox.value.slice(0, -1);
  return SYNONYMS.get(event.key) ?? event.key;
}

/** @param {number} number */
async function positionOfProcess(number) {
  for (;;) {
    const { processes, indexed } = await refreshHeader();
    const position = processes.findIndex((process) => process.number === number);
    if (position >= 0 || indexed) return position;
    await pause();
  }
}

/**
 * A request that is refused, such as one for a particle that the model lacks, finds none.
 * @param {import("./server.js").Parameters} parameters
 */
async function hasGraphs(parameters) {
  const page = await findPage({ ...parameters, columns: 1 }).catch(() => null);
  return page !== null && page.graphs.length > 0;
}

/** Goes to the place that the address or the options name, or as near to it as the file allows. */
async function start() {
  closeLarge();
  const { processNumber, number, large, cut } = await begin();
  const process = processNumber === null ? place.view.process : await positionOfProcess(processNumber);
  if (process < 0 || !(await hasGraphs({ ...place.view, process, number }))) {
    await showPage({ process: 0, particle: "", topology: "", graphs: "" });
    return place.graphs.length > 0 && say("The file has no such graphs, so this is its beginning.");
  }
  await showPage({ process }, { number });
  const picture = place.graphs.find((graph) => graph.number === large);
  return picture && showLarge(picture.position, cut ?? 0);
}

document.addEventListener("keydown", (event) => {
  if (!(event.ctrlKey || event.metaKey || event.altKey) && press(keyOf(event))) event.preventDefault();
});
for (const button of document.querySelectorAll("[data-key]")) {
  button.addEventListener("click", () => press(button.getAttribute("data-key") ?? ""));
}
element("pictures").addEventListener("click", (event) => {
  const position = event.target instanceof Element && event.target.closest("button")?.dataset.position;
  if (position) run(() => showLarge(Number(position)));
});
for (const box of filterBoxes) {
  box.addEventListener("change", () => {
    const changes = { [box.id]: box.value.trim(), from: 0 };
    box.blur();
    run(() => showPage(changes));
  });
}
for (const box of formatBoxes) {
  box.addEventListener("change", () => {
    formatBoxes.forEach((other) => (other.value = box.value));
    box.blur();
  });
}
element("same-topology").addEventListener("click", () =>
  run(() => {
    const topology = String(place.large?.topology ?? "");
    closeLarge();
    return showPage({ topology, topologies: false, from: 0 });
  }),
);
for (const [target, event] of /** @type {const} */ ([[element("close"), "click"], [dialog, "cancel"]])) {
  target.addEventListener(event, () => run(closeLarge).then(writeAddress));
}
addEventListener("hashchange", () => run(start));
run(start);
