"use strict";
const rows = [...document.querySelectorAll("tbody tr")];
const texts = rows.map((row) => row.textContent.normalize("NFKC").toLowerCase());
const bars = [...document.querySelectorAll(".bar[role]")];
const input = document.querySelector("input");
let chosen = null;

function update() {
  const words = input.value.normalize("NFKC").toLowerCase().split(/\s+/);
  rows.forEach((row, i) => {
    row.hidden = (chosen && row.dataset.bin !== chosen.dataset.bin) || !words.every((word) => texts[i].includes(word));
  });
  for (const bar of bars) bar.setAttribute("aria-pressed", bar === chosen);
  const shown = `${rows.filter((row) => !row.hidden).length} of ${rows.length} shown`;
  document.querySelector("output").value = chosen ? `${shown}: ${chosen.dataset.label}` : input.value ? shown : "";
}

function choose(bar) {
  chosen = bar === chosen ? null : bar;
  update();
}

for (const bar of bars) {
  bar.addEventListener("click", () => choose(bar));
  bar.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    choose(bar);
  });
}
input?.addEventListener("input", update);
