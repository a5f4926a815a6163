"use strict";
const tip = document.getElementById("tip");
const switches = new Map([...document.querySelectorAll("nav input")].map((input) => [input.name, input]));
const MOST_IN_A_TIP = 4;
let described = null;

function showLayer(input) {
  document.body.classList.toggle(`show-${input.name}`, input.checked);
  for (const mark of document.querySelectorAll(`[data-layer="${input.name}"]`)) {
    if (input.checked) mark.tabIndex = 0;
    else mark.removeAttribute("tabindex");
  }
}

// The marks of visible layers around an element, innermost first.
function marksAround(element) {
  const marks = [];
  for (let mark = element; (mark = mark.closest("[data-layer]")); mark = mark.parentElement) {
    if (switches.get(mark.dataset.layer).checked) marks.push(mark);
  }
  return marks.slice(0, MOST_IN_A_TIP);
}

function describe(mark) {
  const [entry, noun] = [document.createElement("p"), document.createElement("b")];
  entry.dataset.colour = mark.dataset.layer;
  noun.textContent = switches.get(mark.dataset.layer).dataset.noun;
  entry.append(noun, mark.dataset.value);
  return entry;
}

function hideTip() {
  described?.removeAttribute("aria-describedby");
  described = null;
  tip.hidden = true;
}

function showTip(event) {
  hideTip();
  const marks = marksAround(event.target);
  if (!marks.length) return;
  described = marks[0];
  described.setAttribute("aria-describedby", tip.id);
  tip.replaceChildren(...marks.map(describe));
  tip.style.left = "0";
  tip.hidden = false;
  const lines = [...described.getClientRects()];
  const line = lines.find((box) => box.top <= event.clientY && event.clientY <= box.bottom) ?? lines.at(-1);
  const fitsBelow = line.bottom + tip.offsetHeight + 12 < innerHeight || line.top < tip.offsetHeight + 12;
  const left = Math.min(line.left, document.documentElement.clientWidth - tip.offsetWidth - 8);
  tip.style.left = `${scrollX + Math.max(left, 8)}px`;
  tip.style.top = `${scrollY + (fitsBelow ? line.bottom + 6 : line.top - tip.offsetHeight - 6)}px`;
}

function follow(event) {
  const link = event.target.closest("a[href]");
  if (!link) return;
  const id = link.getAttribute("href").slice(1);
  let target = document.getElementById(id);
  if (link.dataset.to) {
    const [layer, start] = link.dataset.to.split(" ");
    switches.get(layer).checked = true;
    showLayer(switches.get(layer));
    target = document.querySelector(`[data-layer="${layer}"][data-start="${start}"]`) ?? target;
  }
  document.querySelector(".reached")?.classList.remove("reached");
  if (!link.closest("nav")) target.classList.add("reached");
  // In a notebook's frame, a link to a fragment would load the notebook's own address.
  if (link.dataset.to || location.protocol === "about:") {
    event.preventDefault();
    target.scrollIntoView({ block: link.dataset.to ? "center" : "start" });
    target.focus({ preventScroll: true });
  }
}

function switchTheme() {
  const root = document.documentElement;
  const isDark = root.dataset.theme ? root.dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  root.dataset.theme = isDark ? "light" : "dark";
}

for (const input of switches.values()) {
  input.addEventListener("change", () => showLayer(input));
  showLayer(input);
}
document.addEventListener("mouseover", showTip);
document.addEventListener("focusin", showTip);
document.addEventListener("focusout", hideTip);
document.addEventListener("keydown", (event) => event.key === "Escape" && hideTip());
document.addEventListener("click", follow);
document.getElementById("theme").addEventListener("click", switchTheme);
