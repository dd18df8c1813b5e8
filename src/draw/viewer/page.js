// The viewer's page. The server finds and draws the graphs; this keeps the place and the keys.

/** @typedef {{position: number, number: number, svg: string}} Picture */
/** @typedef {{graphs: Picture[], columns: number, pending: boolean}} Page */
/** @typedef {{title: string, graphs: number}} Process */
/**
 * @typedef {{file: string, processes: Process[], particles: string[], warnings: string[],
 *   indexed: boolean}} Status
 */
/**
 * @typedef {{number: number, topology: number, sfactor: string, multiplicity: string | null,
 *   lines: unknown[][], vertices: unknown[][], svg: string}} Detail
 */
/** @typedef {Record<string, string | number | boolean>} Parameters */

const MOST_COLUMNS = 12;
const POLL_MILLISECONDS = 250;

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 * @returns {T}
 */
function typed(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`the page has no ${id}`);
  return found;
}

/** @type {(id: string) => HTMLElement} */
const element = (id) => typed(id, HTMLElement);
const numberBox = typed("number", HTMLInputElement);
const topologyBox = typed("topology", HTMLInputElement);
const particleBox = typed("particle", HTMLSelectElement);
const dialog = typed("detail", HTMLDialogElement);

/** @typedef {Record<"labels" | "titles" | "momenta" | "sides" | "topologies", boolean>} Switches */
/** @type {Parameters & Switches & {process: number, from: number}} */
let view = { process: 0, from: 0, labels: true, titles: true, momenta: false, sides: false, topologies: false };
/** @type {Page} */
let page = { graphs: [], columns: 1, pending: false };
/** @type {Status} */
let status = { file: "", processes: [], particles: [], warnings: [], indexed: false };
/** Commands run one after another, so that quick keys all count. */
let queue = Promise.resolve();
/** Makes a request that waits for the index give up once there is a newer command. */
let commands = 0;
let closed = false;

/** @type {(parameters: Parameters) => string} */
const query = (parameters) =>
  new URLSearchParams(Object.entries(parameters).map(([key, value]) => [key, String(value)])).toString();

/**
 * @template T
 * @param {string} route
 * @param {Parameters} parameters
 * @param {string} method
 * @returns {Promise<T>}
 */
async function ask(route, parameters, method = "GET") {
  const response = await fetch(`api/${route}?${query(parameters)}`, { method });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

/** @type {(...parts: (string | Node)[]) => void} */
const say = (...parts) => element("message").replaceChildren(...parts);

/** @type {() => Promise<void>} */
const pause = () => new Promise((wake) => setTimeout(wake, POLL_MILLISECONDS));

/** @param {() => unknown} command */
function run(command) {
  commands += 1;
  queue = queue
    .then(async () => {
      if (closed) return;
      say();
      await command();
    })
    .catch((error) => say(error instanceof TypeError ? "grcdraw does not answer." : error.message));
}

async function refreshStatus() {
  status = await ask("status", { process: view.process });
  const process = status.processes[view.process];
  const [first, last] = [page.graphs[0], page.graphs.at(-1)];
  const range = first && last ? `graphs ${first.number}–${last.number}` : "no graphs";
  document.title = `${status.file} – grcdraw`;
  element("title").textContent = process?.title ?? "";
  element("range").textContent = `${range} of ${process?.graphs ?? 0}${status.indexed ? "" : " so far"}`;
  element("warnings").textContent = status.warnings.join("\n");
  const names = ["", ...status.particles];
  if (names.join() !== Array.from(particleBox.options, (option) => option.value).join()) {
    particleBox.replaceChildren(...names.map((name) => new Option(name || "any particle", name)));
  }
  particleBox.value = String(view.particle ?? "");
}

/** @type {(picture: Picture) => HTMLElement} */
function cell(picture) {
  const button = document.createElement("button");
  // The server has escaped every name in it.
  button.innerHTML = picture.svg;
  button.dataset.number = String(picture.number);
  button.setAttribute("aria-label", `Graph ${picture.number}`);
  button.addEventListener("click", () => run(() => showDetail(picture.position)));
  return button;
}

/**
 * Shows the view with some changes. If `otherwise` is given and no graph is there, it says that
 * and stays.
 * @param {Parameters} changes
 * @param {Parameters} place
 * @param {string} [otherwise]
 */
async function show(changes, place = {}, otherwise = undefined) {
  const [wanted, command] = [{ ...view, ...changes }, commands];
  /** @type {Page} */
  let found = await ask("page", { ...wanted, ...place });
  while (found.pending && command === commands) {
    say("Reading the file…");
    await pause();
    found = await ask("page", { ...wanted, ...place });
  }
  say();
  if (otherwise && found.graphs.length === 0) return say(otherwise);
  page = found;
  view = { ...wanted, columns: page.columns, from: page.graphs[0]?.position ?? 0 };
  element("graphs").style.setProperty("--columns", String(page.columns));
  element("graphs").replaceChildren(...page.graphs.map(cell));
  for (const name of ["labels", "momenta"]) element(name).setAttribute("aria-pressed", String(view[name] && view.titles));
  for (const name of ["titles", "sides", "topologies"]) element(name).setAttribute("aria-pressed", String(view[name]));
  topologyBox.value = String(view.topology ?? "");
  await refreshStatus();
}

/** @param {number} position */
async function showDetail(position) {
  /** @type {Detail} */
  const graph = await ask("detail", { ...view, from: position, columns: 1 });
  const multiplicity = graph.multiplicity ? `\nMultiplicity ${graph.multiplicity}` : "";
  element("facts").textContent = `Graph ${graph.number}\nTopology ${graph.topology}\nSfactor ${graph.sfactor}${multiplicity}`;
  element("picture").innerHTML = graph.svg;
  for (const name of /** @type {const} */ (["lines", "vertices"])) {
    const table = typed(name, HTMLTableSectionElement);
    table.replaceChildren();
    for (const values of graph[name]) {
      const row = table.insertRow();
      values.forEach((value) => row.insertCell().append(String(value)));
    }
  }
  dialog.returnValue = "";
  dialog.onclose = () => {
    if (dialog.returnValue === "topology") run(() => show({ topology: graph.topology, topologies: false, from: 0 }));
  };
  dialog.showModal();
}

/** @param {number} step */
async function changeProcess(step) {
  await refreshStatus();
  const process = view.process + step;
  if (status.processes[process]) return show({ process, from: 0, particle: "", topology: "" });
  if (step > 0 && !status.indexed) return say("The rest of the file is still being read.");
  return say(step < 0 ? "This is the first process." : "This is the last process.");
}

/** @param {string} number */
async function jump(number) {
  if (!/^\d+$/.test(number)) return say("Type a graph number, then j.");
  return show({}, { number }, `There is no graph from ${number} on.`);
}

async function print() {
  /** @type {{file: string}} */
  const { file } = await ask("print", view, "POST");
  const link = Object.assign(document.createElement("a"), { href: `graphs.ps?${query(view)}`, download: file });
  link.append("download");
  say(`Wrote ${file} (`, link, ").");
}

async function quit() {
  await ask("quit", {}, "POST");
  closed = true;
  element("graphs").replaceChildren();
  say("grcdraw has quit. You can close this page.");
}

/** @type {Map<string, (typed: string) => unknown>} */
const KEYS = new Map(
  Object.entries({
    q: quit,
    n: () => changeProcess(1),
    p: () => changeProcess(-1),
    f: () => show({ from: (page.graphs.at(-1)?.position ?? 0) + 1 }, {}, "This is the last page."),
    b: () => show({}, { before: view.from }),
    g: () => show({ columns: Math.max(page.columns - 1, 1) }),
    s: () => show({ columns: Math.min(page.columns + 1, MOST_COLUMNS) }),
    l: () => show({ labels: !(view.labels && view.titles), titles: true }),
    t: () => show({ titles: !view.titles }),
    m: () => show({ momenta: !(view.momenta && view.titles), titles: true }),
    x: () => show({ sides: !view.sides }),
    a: () => show({ topologies: !view.topologies }, { number: page.graphs[0]?.number ?? 1 }),
    j: jump,
    o: print,
  }),
);
const SYNONYMS = new Map(Object.entries({ ArrowRight: "f", PageDown: "f", ArrowLeft: "b", PageUp: "b" }));

/** @param {string} key */
function press(key) {
  const [command, number] = [KEYS.get(key), numberBox.value.trim()];
  if (!command) return false;
  numberBox.value = "";
  numberBox.blur();
  dialog.close();
  run(() => command(number));
  return true;
}

document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey || event.target === topologyBox || event.target === particleBox) return;
  const inBox = event.target === numberBox;
  if (!inBox && /^\d$/.test(event.key)) numberBox.value += event.key;
  if (!inBox && event.key === "Backspace") numberBox.value = numberBox.value.slice(0, -1);
  const key = event.key === "Enter" && numberBox.value ? "j" : (!inBox && SYNONYMS.get(event.key)) || event.key;
  if (press(key)) event.preventDefault();
});
for (const button of document.querySelectorAll("nav button")) {
  button.addEventListener("click", () => press(button.getAttribute("data-key") ?? ""));
}
for (const box of [particleBox, topologyBox]) {
  box.addEventListener("change", () => {
    const changes = { [box.id]: box.value.trim(), from: 0 };
    box.blur();
    run(() => show(changes));
  });
}

run(() => show({}));
while (!status.indexed && !closed) {
  await pause();
  await (queue = queue.then(refreshStatus).catch(() => undefined));
}
