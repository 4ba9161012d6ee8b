// Building elements, wording numbers, and asking the daemon. Text only ever enters the page as text nodes.

export const byId = (id) => document.getElementById(id);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children.flat().filter(Boolean));
  return node;
}

export const html = (name, classes, ...children) =>
  fill(document.createElement(name), classes ? { class: classes } : {}, children);

export const svg = (name, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", name), attributes, children);

// Replaces only what differs, so that a refresh does not repeat an alert or restart an animation.
export function update(parent, ...children) {
  const wanted = children.flat().filter(Boolean);
  wanted.forEach((child, index) => {
    const present = parent.childNodes[index];
    if (!present) parent.append(child);
    else if (!present.isEqualNode(child)) present.replaceWith(child);
  });
  while (parent.childNodes.length > wanted.length) parent.lastChild.remove();
}

// A list of <details> that stay open, and keep the focus, while their content changes.
export function disclosures(parent, items) {
  items.forEach(({ summary, body }, index) => {
    const details = parent.children[index] ?? parent.appendChild(html("details", "", html("summary"), html("div")));
    update(details.firstChild, summary);
    update(details.lastChild, body);
  });
  while (parent.children.length > items.length) parent.lastChild.remove();
}

export function watts(power) {
  if (power == null) return "–";
  const size = Math.abs(power);
  return size < 999.5 ? `${Math.round(power) + 0} W` : `${(power / 1000).toFixed(size < 9995 ? 2 : 1)} kW`;
}

export async function ask(path, options = {}) {
  const response = await fetch(path, { signal: AbortSignal.timeout?.(10000), ...options }).catch(() => {
    throw new Error("the gateway does not answer");
  });
  if (response.status === 401) location.reload();
  if (!response.ok) throw new Error((await response.json().catch(() => ({}))).error ?? `error ${response.status}`);
  return response;
}
