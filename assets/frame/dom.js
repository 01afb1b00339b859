// Making elements. Text always goes in as text, so a market's name cannot become markup.

/** Attributes that start with "on" are listeners; null, undefined and false leave one out. @returns {any} */
function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== null && value !== undefined && value !== false) element.setAttribute(name, value);
  }
  element.append(...children.flat().filter(Boolean));
  return element;
}
export const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);
export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
export const button = (text, onclick, attributes = {}) =>
  html("button", { type: "button", onclick, ...attributes }, text);

/** @param {MouseEvent} event @param {Element} element */
export function pointerIn(event, element) {
  const { left, top } = element.getBoundingClientRect();
  return [event.clientX - left, event.clientY - top];
}

/** Calls `redraw` whenever the element's size changes, its first layout included. */
export function onResize(element, redraw) {
  let drawn = "";
  new ResizeObserver(() => {
    const size = `${element.clientWidth} ${element.clientHeight}`;
    if (size !== drawn && element.clientWidth) redraw();
    drawn = size;
  }).observe(element);
}

export const FIRST = "#0072b2";
export const SECOND = "#c4500a";
export const INK = "#1d2b36";
export const GREY = "#7c8891";
