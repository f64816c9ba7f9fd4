// Text goes into the page only as text nodes, which is what `append` makes of a string.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export const button = (words, onclick) => element("button", { type: "button", onclick }, words);
