// A control for any flag. There may be several for one, and all show its setting.
import { button, element } from "./dom.js";
import { analysisRoute, applies, flags, set, settings } from "./settings.js";

const LABELS = {
  process: "A gate or a wait, not a state",
  degrees: "Angles are in degrees",
  part: "Sheet or group",
  decimal: "Decimal mark",
  levels: "Level numbers",
  values: "The values are",
  up: "Character for up",
  lost: "Character for lost",
  by: "A result for each",
  where: "Only rows with",
  ignore: "Pool over",
};
const HELP = {
  process: "the rows also say which state was prepared",
  target: "for the fidelity: a state such as cat or dicke:0, or a file",
  where: "also with !=, <, <=, > or >=; several have commas between",
  part: "the one to read, if the file has several",
};
const SUGGESTIONS = {
  "angle-unit": ["rad", "deg", "pi", "turns"],
  calibrate: ["area", "detuning", "area,detuning"],
  response: ["m", "parity", "Q", "W"],
};
const TARGETS = { reconstruct: ["cat", "dicke:0", "coherent:1.5708,0", "twisted:0.1"], process: ["I", "x90", "y90", "x180"] };
const MEANINGS = { theta: "θ", phi: "φ", m: "outcome m", count: "count" };

// Of the file at hand, as far as they are known.
export const columnNames = new Set();
let madeLists = 0;

export const labelOf = (name) => LABELS[name] ?? name[0].toUpperCase() + name.slice(1).replaceAll("-", " ");

function suggestionsFor(name) {
  if (["by", "repeats", "ignore", "columns"].includes(name)) return [...columnNames];
  return name === "target" ? TARGETS[analysisRoute()] : SUGGESTIONS[name] ?? [];
}

// Each field has `show`, which puts the setting into it. One that is being typed in is left alone.
function textField(name, read) {
  const list = element("datalist", { id: `suggestions-${++madeLists}` });
  const input = element("input", { type: "text", name, autocomplete: "off", spellcheck: false });
  input.setAttribute("list", list.id);
  let written = null;
  input.show = () => {
    if (written !== read() || input !== document.activeElement) input.value = written = read();
    list.replaceChildren(...suggestionsFor(name).map((value) => new Option(value)));
  };
  return [input, list];
}

function wordsField(name) {
  const flag = flags.get(name);
  const words = () => (typeof settings.get(name) === "string" ? settings.get(name) : "");
  if (!flag.choices) {
    const [input, list] = textField(name, words);
    input.onchange = () => set(name, input.value.trim());
    if (flag.placeholder.includes(",") || flag.placeholder.includes("=")) input.placeholder = flag.placeholder;
    return [input, list];
  }
  const select = element("select", { name, onchange: () => set(name, select.value) }, new Option("default", ""), ...flag.choices.map((each) => new Option(each)));
  select.show = () => (select.value = words());
  return [select];
}

function fileField(name) {
  const input = element("input", { type: "file", name, multiple: flags.get(name).isRepeatable, onchange: () => set(name, [...input.files]) });
  input.setAttribute("aria-label", labelOf(name) + " from a file");
  input.show = () => {
    if (settings.get(name)?.[0] !== input.files[0]) input.value = "";
  };
  return input;
}

// A field for each usual meaning, and one for all the others as NAME=COLUMN. They count only once all are filled in.
function columnFields() {
  const entries = () => (settings.get("columns") ?? "").split(",").filter(Boolean);
  const meaningOf = (entry) => Object.keys(MEANINGS).find((meaning) => entry.startsWith(meaning + "=") && entry.split("=").length === 2) ?? "";
  const form = element("form", { className: "columns" });
  for (const [meaning, label] of Object.entries({ ...MEANINGS, "": "others" })) {
    const prefix = meaning && meaning + "=";
    const [input, list] = textField("columns", () => entries().filter((entry) => meaningOf(entry) === meaning).join(",").slice(prefix.length));
    input.placeholder = meaning ? "name or number" : "shots=n,error=5";
    input.dataset.prefix = prefix;
    form.append(element("label", {}, label, input, list));
  }
  form.append(element("button", {}, "Use these"));
  form.onsubmit = (event) => {
    event.preventDefault();
    const filled = [...form.querySelectorAll("input")].filter((input) => input.value.trim());
    set("columns", filled.map((input) => input.dataset.prefix + input.value.trim()).join(","));
  };
  return [element("b", {}, "Columns"), form];
}

function fieldsFor(name) {
  const flag = flags.get(name);
  const label = labelOf(name);
  if (name === "columns") return columnFields();
  if (flag.isSwitch) {
    const box = element("input", { type: "checkbox", name, onchange: () => set(name, box.checked || "") });
    box.show = () => (box.checked = settings.has(name));
    return [element("label", {}, box, " ", element("strong", {}, label))];
  }
  if (!flag.takesWords) return [element("label", {}, element("b", {}, label), fileField(name))];
  return [element("label", {}, element("b", {}, label), ...wordsField(name)), ...(flag.takesFile ? [fileField(name)] : [])];
}

export function controlFor(name) {
  const hint = element("span", { className: "hint" });
  const control = element("div", { className: "control" }, ...fieldsFor(name), hint);
  control.show = () => {
    const { help } = flags.get(name);
    const words = name === "target" && settings.has("process") ? help.process : HELP[name] ?? help[analysisRoute()] ?? "";
    hint.textContent = words.replace(/--([a-z-]+)/g, (flag, other) => (flags.has(other) ? `“${labelOf(other)}”` : flag));
    control.hidden = !applies(name);
    for (const field of control.querySelectorAll("input, select")) field.show();
  };
  control.show();
  return control;
}

export function showSettings(root) {
  for (const control of root.querySelectorAll(".control")) control.show();
}

export function settingInWords(name, value) {
  if (value === true) return labelOf(name);
  return `${labelOf(name)}: ${typeof value === "string" ? value : value.map((file) => file.name).join(", ")}`;
}

// So that nothing is set out of sight. Each button takes its setting back.
export function listOfSettings() {
  const buttons = [...settings].filter(([name]) => applies(name)).map(([name, value]) => {
    const undo = button(settingInWords(name, value) + " ✕", () => set(name, ""));
    undo.setAttribute("aria-label", "Take back " + settingInWords(name, value));
    return undo;
  });
  return buttons.length > 0 ? ["You have set: ", ...buttons] : [];
}
