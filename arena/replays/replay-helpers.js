// Small helpers for building elements, and for numbers, text and sorted lists.

const SVG_NAMESPACE = "http://www.w3.org/2000/svg";

/**
 * Give an element its attributes and children, and return it.
 *
 * An attribute whose value is a function becomes an event listener. Children may come
 * in arrays, and empty ones are skipped. A string becomes a text node, so a user's name
 * is never read as markup.
 */
function fillElement(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else element.setAttribute(name, value);
  }
  for (const child of children.flat()) {
    if (child) element.append(child);
  }
  return element;
}

function html(tag, attributes = {}, ...children) {
  return fillElement(document.createElement(tag), attributes, children);
}

function svg(tag, attributes = {}, ...children) {
  const element = document.createElementNS(SVG_NAMESPACE, tag);
  return fillElement(element, attributes, children);
}

function clamp(value, min, max) {
  return Math.max(min, Math.min(max, value));
}

function shorten(text, maxLength) {
  return text.length > maxLength ? `${text.slice(0, maxLength - 1)}…` : text;
}

/** Join the first few items with commas, and count the rest. */
function listSome(items, maxCount) {
  const text = items.slice(0, maxCount).join(", ");
  const hidden = items.length - maxCount;
  return hidden > 0 ? `${text} and ${hidden} more` : text;
}

/** Return the last item at or before `time`, in a list that is sorted by `timeOf`. */
function lastUpTo(items, time, timeOf) {
  let low = 0;
  let high = items.length;
  while (high - low > 1) {
    const middle = Math.floor((low + high) / 2);
    if (timeOf(items[middle]) <= time) low = middle;
    else high = middle;
  }
  return items[low];
}
