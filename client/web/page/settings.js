// The flags of the front's own description, and what the visitor has set them to.
import { askJson } from "./requests.js";

// By name: { help, group, placeholder, choices, isSwitch, isRepeatable, takesWords, takesFile, routes }.
export const flags = new Map();
// By name: true, a text, or a list of files.
export const settings = new Map();
const listeners = [];

function flagNamed(name, about, route) {
  if (!flags.has(name)) flags.set(name, { group: about["x-group"], placeholder: about["x-placeholder"], help: {}, routes: new Set() });
  const flag = flags.get(name);
  flag.routes.add(route);
  flag.help[route] = about.description;
  return flag;
}

export async function loadFlags() {
  const description = await askJson("v1/openapi.json");
  for (const route of ["reconstruct", "process", "read"]) {
    const operation = description.paths["/v1/" + route].post;
    for (const listed of operation.parameters) {
      const about = listed.$ref ? description.components.parameters[listed.$ref.split("/").pop()] : listed;
      if (!about["x-group"]) continue;
      const { type, enum: choices } = about.schema;
      Object.assign(flagNamed(about.name, about, route), { takesWords: true, choices, isSwitch: type === "boolean", isRepeatable: type === "array" });
    }
    for (const [name, about] of Object.entries(operation.requestBody.content["multipart/form-data"].schema.properties)) {
      if (name !== "file") Object.assign(flagNamed(name, about, route), { takesFile: true, isRepeatable: about.type === "array" });
    }
  }
  // These two decide whether m may be any real number.
  for (const name of ["method", "detection-noise"]) flags.get(name).routes.add("read");
}

export const analysisRoute = () => (settings.has("process") ? "process" : "reconstruct");
export const applies = (name) => name === "process" || flags.get(name).routes.has(analysisRoute());

export function onChange(listener) {
  listeners.push(listener);
}

export function set(name, value) {
  if (value === true || value.length > 0) settings.set(name, value);
  else settings.delete(name);
  // A state is no target for a gate.
  if (name === "process") settings.delete("target");
  for (const listener of listeners) listener();
}

// The body of a call to that route.
export function formFor(route, files) {
  const form = new FormData();
  for (const file of files) form.append("file", file);
  for (const [name, value] of settings) {
    const flag = flags.get(name);
    if (!flag.routes.has(route) || !applies(name)) continue;
    const isList = typeof value === "string" && flag.isRepeatable;
    for (const each of isList ? value.split(",") : [value].flat()) form.append(name, isList ? each.trim() : each);
  }
  return form;
}
