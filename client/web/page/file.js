// From a file to its report. Every change of a setting starts the work anew, so what is shown is never stale.
import { adviceFor } from "./advice.js";
import { columnNames, controlFor, listOfSettings, showSettings } from "./controls.js";
import { button, byId, element } from "./dom.js";
import { EXAMPLES, fileOf } from "./examples.js";
import { readingInWords, tablesOf } from "./reading.js";
import { askJson, Cancelled } from "./requests.js";
import { hideResult, showResult } from "./result.js";
import { analysisRoute, flags, formFor, loadFlags, onChange, settings } from "./settings.js";

const MAIN_FLAGS = ["target", "method", "particles", "process"];
// These change only what a terminal prints, or what a run stores.
const UNUSED_FLAGS = ["verbose", "labels"];

const section = byId("of-file");
let files = [];
let isExample = false;
let work = new AbortController();

function makeControls() {
  const groups = new Map();
  for (const [name, { group }] of flags) {
    if (MAIN_FLAGS.includes(name) || UNUSED_FLAGS.includes(name)) continue;
    const heading = name === "spin" ? "Reading" : group;
    groups.set(heading, [...(groups.get(heading) ?? []), controlFor(name)]);
  }
  byId("main-controls").append(...MAIN_FLAGS.map(controlFor));
  byId("reading-controls").append(...groups.get("Reading"));
  groups.delete("Reading");
  for (const [heading, controls] of groups) {
    byId("other-controls").append(element("h3", {}, heading), element("div", { className: "controls" }, ...controls));
  }
}

// Whoever was in a part that is replaced goes on from the heading, and not from the top of the page.
function replace(id, ...children) {
  const hadFocus = byId(id).contains(document.activeElement);
  byId(id).replaceChildren(...children);
  if (hadFocus) byId("reading-title").focus();
}

function showSummary(words) {
  const names = files.map((file, k) => [k > 0 ? ", " : "", isExample ? linkTo(file) : element("b", {}, file.name)]);
  replace("summary", ...names.flat(), words && ": " + words);
}

const linkTo = (file) => element("a", { href: URL.createObjectURL(file), download: file.name }, file.name);

function showDoubts(doubts) {
  showSettings(section);
  replace("doubts", ...doubts.map((doubt) => adviceFor(doubt, "warning")));
}

function showRefusal(id, error) {
  if (id === "doubts") for (const [, name] of error.message.matchAll(/'([^']+)'/g)) columnNames.add(name);
  replace(id, adviceFor(error.message, error instanceof Cancelled ? "" : "refusal"));
  showSettings(section);
  byId("again").hidden = error.status === 400;
  if (error instanceof Cancelled) byId("again").focus();
}

async function read(signal) {
  const reading = await askJson("v1/read", { body: formFor("read", files), signal, words: "Reading" });
  for (const name of [...reading.input.columns.map((column) => column.name), ...reading.input.ignored_columns]) columnNames.add(name);
  showSummary(readingInWords(reading));
  replace("tables", ...tablesOf(reading));
  showDoubts(reading.input.doubts);
  return reading.input.doubts;
}

async function reconstruct(signal, doubts) {
  const route = analysisRoute();
  const all = await askJson(`v1/${route}?format=all`, { body: formFor(route, files), signal, words: "Reconstructing" });
  const result = JSON.parse(all.json);
  // Those about a target or a readout matrix come only now.
  const later = result.warnings.filter(({ code, message }) => code === "DOUBTFUL_INPUT" && !doubts.includes(message));
  byId("doubts").append(...later.map(({ message }) => adviceFor(message, "warning")));
  showResult(all, result, files[0].name.replace(/\.[^.]*$/, ""));
}

async function analyse() {
  work.abort();
  work = new AbortController();
  const { signal } = work;
  hideResult();
  byId("again").hidden = true;
  replace("refusal");
  replace("settings", ...listOfSettings());
  showSettings(section);
  let doubts = null;
  try {
    doubts = await read(signal);
    await reconstruct(signal, doubts);
  } catch (error) {
    if (signal.aborted) return;
    if (doubts === null) {
      showSummary("");
      replace("tables");
    }
    showRefusal(doubts === null ? "doubts" : "refusal", error);
  }
}

// What settled the last file could misread this one, so nothing is kept.
function take(given, example = null) {
  if (given.length === 0) return;
  files = [...given];
  isExample = example !== null;
  settings.clear();
  columnNames.clear();
  for (const [name, value] of Object.entries(example?.settings ?? {})) settings.set(name, value);
  byId("chooser").value = "";
  byId("drop").classList.add("used");
  byId("analysis").hidden = false;
  showSummary("");
  replace("doubts");
  replace("tables");
  analyse();
}

async function tryExample(example) {
  try {
    const file = await fileOf(example);
    byId("drop").querySelector(".refusal")?.remove();
    take([file], example);
  } catch (error) {
    byId("drop").querySelector(".refusal")?.remove();
    byId("drop").append(element("p", { className: "refusal", role: "alert" }, error.message));
  }
}

// `show` brings the section to the front.
export async function prepareFiles(show) {
  await loadFlags();
  makeControls();
  onChange(analyse);
  const drop = byId("drop");
  byId("examples").append(...EXAMPLES.map((example) => button(example.words, () => tryExample(example))));
  byId("chooser").onchange = (event) => take(event.target.files);
  byId("again").onclick = analyse;
  // A file that is dropped on another field is that field's.
  const isOurs = (event) => event.dataTransfer.types.includes("Files") && !event.target.closest?.(".control");
  addEventListener("dragover", (event) => {
    if (!isOurs(event)) return;
    event.preventDefault();
    drop.classList.add("hovered");
  });
  addEventListener("dragleave", () => drop.classList.remove("hovered"));
  addEventListener("drop", (event) => {
    if (!isOurs(event)) return;
    event.preventDefault();
    drop.classList.remove("hovered");
    show();
    take(event.dataTransfer.files);
  });
}
