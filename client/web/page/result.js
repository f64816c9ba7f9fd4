// Shows an answer with format=all.
import { adviceFor } from "./advice.js";
import { byId, element } from "./dom.js";

let addresses = [];

function download(words, name, content) {
  addresses.push(URL.createObjectURL(new Blob([content])));
  return element("a", { href: addresses.at(-1), download: name }, words);
}

// The doubts already stand above, and other advice gets its controls here.
function replaceFlags(report) {
  for (const paragraph of report.querySelectorAll(":scope > p:not([id], .note)")) {
    const code = paragraph.querySelector("b");
    if (code?.textContent === "DOUBTFUL_INPUT") code.parentNode.replaceChildren(code, " The result rests on a guess, which is shown under “How it was read”.");
    const last = paragraph.lastChild;
    if (last?.nodeType !== Node.TEXT_NODE || !last.data.includes("--")) continue;
    paragraph.replaceWith(adviceFor(last.data, paragraph.className, ...[...paragraph.childNodes].slice(0, -1)));
  }
}

export function hideResult() {
  if (byId("result").contains(document.activeElement)) byId("model-title").focus();
  byId("result").hidden = true;
  byId("report").replaceChildren();
  addresses.forEach(URL.revokeObjectURL);
  addresses = [];
}

// `stem` begins the names of the downloads.
export function showResult(all, result, stem) {
  const isChannel = [result, ...(result.series ?? [])].some((each) => each.choi);
  const [matrix, ending] = isChannel ? ["Choi matrix", "choi"] : ["ρ", "rho"];
  const links = [];
  if (all.npy) links.push(download(`${matrix} (.npy)`, `${stem}-${ending}.npy`, Uint8Array.from(atob(all.npy), (letter) => letter.charCodeAt(0))));
  if (all.csv) links.push(download(`${result.series ? "Table" : matrix} (.csv)`, `${stem}-${result.series ? "series" : ending}.csv`, all.csv));
  links.push(download("JSON", `${stem}-result.json`, all.json), download("Report", `${stem}-report.html`, all.html), download("Command", `${stem}-command.txt`, all.command + "\n"));
  byId("downloads").replaceChildren("Download: ", ...links);
  byId("same-command").textContent = all.command;

  // The front has escaped every text in the report. This page already has its styles and its scripts.
  const report = byId("report");
  report.innerHTML = all.html.slice(all.html.indexOf("</h1>"), all.html.lastIndexOf("<script>"));
  replaceFlags(report);
  if (all.remarks) report.prepend(element("p", { className: "warning" }, all.remarks));
  byId("result").hidden = false;
  drawSphere(report);
  stepThroughSeries(report);
}
