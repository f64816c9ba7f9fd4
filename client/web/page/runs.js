// Asks for the runs and for the chosen one's view, again and again. The choices live in the address, so a reload keeps them.
import { button, byId } from "./dom.js";
import { askJson, Cancelled } from "./requests.js";

const section = byId("of-runs");
const form = byId("choices");
export const chosen = new URLSearchParams(location.hash.slice(1));
let shown = "";
let listed = "";
let round = new AbortController();

export function choose(name, value) {
  chosen.set(name, value);
  history.replaceState(null, "", "#" + chosen);
  round.abort();
}

function listRuns(runs, current) {
  const key = JSON.stringify([runs, current]);
  if (key === listed) return;
  listed = key;
  const focused = byId("runs").contains(document.activeElement) ? document.activeElement.textContent : null;
  const buttons = runs.map((name) => {
    const made = button(name, () => choose("run", name));
    made.setAttribute("aria-pressed", name === current);
    return made;
  });
  byId("runs").replaceChildren(...(runs.length ? buttons : ["There are no runs yet."]));
  buttons[runs.indexOf(focused)]?.focus();
}

function offer(names) {
  const list = form.elements.quantity;
  const known = Array.from(list.options, (option) => option.value);
  for (const name of names) if (!known.includes(name)) list.add(new Option(name));
}

// The parts that are HTML come from the front, which escapes every text in them.
function show(view) {
  byId("title").textContent = view.title;
  byId("view").hidden = !view.answer;
  if (!view.answer) return;
  byId("figures").innerHTML = view.answer;
  byId("course").innerHTML = view.history;
  byId("pictures").innerHTML = view.pictures;
  byId("caveat").textContent = view.caveat;
  byId("globe").hidden = !view.texture;
  offer(view.quantities);
  if (!view.texture) return;
  const sphere = section.querySelector("#sphere");
  Object.assign(sphere.dataset, { texture: view.texture, theta: view.theta, phi: view.phi });
  sphere.refresh();
}

async function update(signal) {
  const runs = await askJson("runs", { signal });
  // Until one is chosen, the page follows the run that changed last.
  const current = chosen.get("run") ?? runs[0];
  listRuns(runs, current);
  if (current === undefined) return show({ title: "" });
  const query = new URLSearchParams(chosen);
  query.set("run", current);
  query.set("shown", shown);
  const view = await askJson("view?" + query, { signal, words: "Estimating" });
  if (view.version !== shown) show(view);
  shown = view.version;
}

function problemInWords(error) {
  if (error instanceof Cancelled) return "Cancelled. Choose a run, or change a choice, to go on.";
  if (error.status === 503) return `The server is away, so what is shown is old. Trying again. (${error.message})`;
  return error.message;
}

export async function followRuns() {
  offer(chosen.has("quantity") ? [chosen.get("quantity")] : []);
  for (const field of form.elements) field.value = chosen.get(field.name) ?? "";
  form.addEventListener("change", (event) => choose(event.target.name, event.target.value));
  form.addEventListener("submit", (event) => event.preventDefault());
  drawSphere(section);
  for (;;) {
    round = new AbortController();
    const { signal } = round;
    const woken = new Promise((resolve) => (signal.onabort = resolve));
    const error = section.hidden ? null : await update(signal).then(() => null, (thrown) => thrown);
    if (signal.aborted) continue;
    const problem = error ? problemInWords(error) : "";
    if (byId("status").textContent !== problem) byId("status").textContent = problem;
    byId("view").classList.toggle("stale", problem !== "");
    await (error instanceof Cancelled ? woken : Promise.race([woken, new Promise((resolve) => setTimeout(resolve, 1000))]));
  }
}
