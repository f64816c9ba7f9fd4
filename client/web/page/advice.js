// A doubt, a warning or a refusal names the flags that settle it. Here each becomes a button if the text gives its value too, and
// otherwise a control below the text.
import { columnNames, controlFor, labelOf, settingInWords } from "./controls.js";
import { button, element } from "./dom.js";
import { flags, set } from "./settings.js";

const MENTION = /(?:writing )?FILE::[A-Z]+|spintomo process(?:, or --process)?|--([a-z][a-z-]*[a-z])(?: ('[^']*'|[^\s;]*[^\s;.,]))?/g;

function isValueOf(name, word) {
  if (["by", "repeats", "ignore"].includes(name)) return word === "file" || columnNames.has(word);
  if (name === "angle-unit") return /^(rad|deg|pi|turns)(,(rad|deg|pi|turns))?$/.test(word);
  if (name === "calibrate") return /^(area|detuning|area,detuning)$/.test(word);
  if (name === "spin" || name === "particles") return /^\d+(\/2)?$/.test(word);
  return flags.get(name).choices?.includes(word) ?? false;
}

// `lead` stands before the text.
export function adviceFor(message, className, ...lead) {
  const text = element("p", {}, ...lead);
  const wanted = new Set();
  let done = 0;
  for (const mention of message.matchAll(MENTION)) {
    const name = mention[1] ?? (mention[0].includes("FILE::") ? "part" : "process");
    if (!flags.has(name)) continue;
    const word = mention[2]?.replace(/^'(.*)'$/, "$1");
    const hasValue = word !== undefined && isValueOf(name, word);
    const value = hasValue ? word : flags.get(name).isSwitch;
    text.append(message.slice(done, mention.index));
    text.append(value ? button(settingInWords(name, value), () => set(name, value)) : element("b", {}, `“${labelOf(name)}”`));
    // "--levels descending or ascending" has a second choice, without a flag of its own.
    if (!value || (flags.get(name).choices && /^( \([^)]*\))? or [a-z]/.test(message.slice(mention.index + mention[0].length)))) wanted.add(name);
    done = mention.index + (hasValue || !mention[1] ? mention[0].length : name.length + 2);
  }
  text.append(message.slice(done));
  const controls = [...wanted].map(controlFor);
  return element("div", { className }, text, ...(controls.length > 0 ? [element("div", { className: "controls" }, ...controls)] : []));
}
