// Asks for the runs and for the chosen one's view, again and again. The choices live in the address, so a reload keeps them.
(() => {
  "use strict";
  const byId = (id) => document.getElementById(id);
  const form = byId("choices");
  const chosen = new URLSearchParams(location.hash.slice(1));
  let shown = "";
  let listed = "";
  let wake = () => {};

  async function ask(path) {
    const response = await fetch(path).catch(() => {
      throw new Error("The dashboard program is not answering. Trying again.");
    });
    const answer = await response.json();
    if (!response.ok) throw new Error(answer.error);
    return answer;
  }

  function choose(name, value) {
    chosen.set(name, value);
    history.replaceState(null, "", "#" + chosen);
    wake();
  }

  function listRuns(runs, current) {
    const key = JSON.stringify([runs, current]);
    if (key === listed) return;
    listed = key;
    const buttons = runs.map((name) => {
      const button = Object.assign(document.createElement("button"), { textContent: name, onclick: () => choose("run", name) });
      button.setAttribute("aria-pressed", name === current);
      return button;
    });
    byId("runs").replaceChildren(...(runs.length ? buttons : ["There are no runs yet."]));
  }

  function offer(names) {
    const list = form.elements.quantity;
    const known = Array.from(list.options, (option) => option.value);
    for (const name of names) if (!known.includes(name)) list.add(new Option(name));
  }

  // The parts that are HTML come from the dashboard program, which escapes every text in them.
  function show(view) {
    byId("title").textContent = view.title;
    byId("view").hidden = !view.answer;
    if (!view.answer) return;
    byId("figures").innerHTML = view.answer;
    byId("progress").innerHTML = view.history;
    byId("pictures").innerHTML = view.pictures;
    byId("caveat").textContent = view.caveat;
    byId("globe").hidden = !view.texture;
    offer(view.quantities);
    if (!view.texture) return;
    Object.assign(byId("sphere").dataset, { texture: view.texture, theta: view.theta, phi: view.phi });
    byId("sphere").refresh();
  }

  async function update() {
    const runs = await ask("runs");
    // Until one is chosen, the page follows the run that changed last.
    const current = chosen.get("run") ?? runs[0];
    listRuns(runs, current);
    if (current === undefined) return show({ title: "spintomo" });
    const query = new URLSearchParams(chosen);
    query.set("run", current);
    query.set("shown", shown);
    const view = await ask("view?" + query);
    if (view.version !== shown) show(view);
    shown = view.version;
  }

  async function loop() {
    for (;;) {
      const woken = new Promise((resolve) => (wake = resolve));
      const problem = await update().then(() => "", (error) => error.message);
      byId("status").textContent = problem;
      byId("view").classList.toggle("stale", problem !== "");
      await Promise.race([woken, new Promise((resolve) => setTimeout(resolve, 1000))]);
    }
  }

  offer(chosen.has("quantity") ? [chosen.get("quantity")] : []);
  for (const field of form.elements) field.value = chosen.get(field.name) ?? "";
  form.addEventListener("change", (event) => choose(event.target.name, event.target.value));
  form.addEventListener("submit", (event) => event.preventDefault());
  loop();
})();
