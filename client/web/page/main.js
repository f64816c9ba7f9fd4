// The two parts of the page. The dashboard has only that of the runs.
import { byId } from "./dom.js";
import { prepareFiles } from "./file.js";
import { keepToken } from "./requests.js";
import { choose, chosen, followRuns } from "./runs.js";

const takesFiles = "takesFiles" in document.documentElement.dataset;

function show(part) {
  for (const each of ["file", "runs"]) {
    byId("of-" + each).hidden = each !== part;
    byId("to-" + each).setAttribute("aria-pressed", each === part);
  }
  choose("part", part);
}

// For a screen without a keyboard. A browser sends nothing after the #, and show() takes it out of the address.
if (chosen.has("token")) keepToken(chosen.get("token"));
chosen.delete("token");

byId("tabs").hidden = !takesFiles;
byId("to-file").onclick = () => show("file");
byId("to-runs").onclick = () => show("runs");
if (takesFiles) await prepareFiles(() => show("file"));
show(takesFiles && chosen.get("part") !== "runs" ? "file" : "runs");
followRuns();
