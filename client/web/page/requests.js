// Calls to the front, with the token, a bar for those that take long, and a way to cancel them.
import { byId } from "./dom.js";

const tokenForm = byId("token");
// Only one long call is shown at a time.
let shown = null;

export class Cancelled extends Error {}

export function keepToken(token) {
  sessionStorage.setItem("token", token.trim().replace(/[^!-~]/g, "?"));
}

function nextToken() {
  if (tokenForm.hidden) tokenForm.reset();
  tokenForm.hidden = false;
  tokenForm.elements.token.focus();
  return new Promise((resolve) => tokenForm.addEventListener("submit", resolve, { once: true }));
}

tokenForm.addEventListener("submit", (event) => {
  event.preventDefault();
  keepToken(tokenForm.elements.token.value);
  tokenForm.hidden = true;
});
byId("cancel").onclick = () => shown?.abort();
addEventListener("keydown", (event) => event.key === "Escape" && shown?.abort());

function showStep(request, words, share) {
  if (shown !== request) return;
  if (byId("activity").textContent !== words) byId("activity").textContent = words;
  if (share === undefined) byId("bar").removeAttribute("value");
  else byId("bar").value = share;
}

// Until the request ends, shows how much of it is sent, and then what the front is doing with it.
async function showProgress(request, id, words) {
  const isOpen = () => request.readyState !== XMLHttpRequest.DONE && request.readyState !== XMLHttpRequest.UNSENT;
  const pause = () => new Promise((resolve) => setTimeout(resolve, 500));
  request.upload.onprogress = (event) => showStep(request, "Sending", event.loaded / event.total);
  const start = Date.now();
  await pause();
  if (!isOpen()) return;
  shown = request;
  byId("working").hidden = false;
  showStep(request, words);
  while (isOpen()) {
    byId("elapsed").textContent = `${Math.round((Date.now() - start) / 1000)} s`;
    const progress = id ? await askJson("v1/progress/" + id).catch(() => ({})) : {};
    if (progress.running) showStep(request, progress.activity || words, progress.share);
    await pause();
  }
}

function send(path, { body, signal, words }) {
  return new Promise((resolve, reject) => {
    if (signal?.aborted) return reject(new Cancelled("Cancelled."));
    const request = new XMLHttpRequest();
    const id = body && crypto.getRandomValues(new Uint32Array(4)).join("-");
    const token = sessionStorage.getItem("token");
    request.open(body ? "POST" : "GET", path);
    if (id) request.setRequestHeader("X-Request-Id", id);
    if (token) request.setRequestHeader("Authorization", "Bearer " + token);
    const abort = () => request.abort();
    signal?.addEventListener("abort", abort);
    request.onload = () => resolve(request);
    request.onabort = () => reject(new Cancelled("Cancelled."));
    request.onerror = () => {
      const ofFile = body ? " If it is, the file may have changed since you chose it: choose it again." : "";
      reject(new Error("The program behind this page is not answering; see that it is running." + ofFile));
    };
    request.onloadend = () => {
      signal?.removeEventListener("abort", abort);
      if (shown !== request) return;
      shown = null;
      byId("working").hidden = true;
    };
    if (words) showProgress(request, id, words);
    request.send(body);
  });
}

// With `words`, a long call is shown under them. An error has the answer's `status`, if there was an answer.
export async function askText(path, options = {}) {
  for (;;) {
    const { status, responseText } = await send(path, options);
    if (status === 200) return responseText;
    if (status !== 401) throw Object.assign(new Error(JSON.parse(responseText).error), { status });
    await nextToken();
  }
}

export async function askJson(path, options) {
  return JSON.parse(await askText(path, options));
}
