"use strict";
document.body.classList.add("scripted");
const all = (selector) => document.querySelectorAll(selector);

// Pointing at a route marks it everywhere. A click on the map keeps the mark, as a finger cannot point.
let marked = null;
let kept = null;
const routeOf = (event) => event.target.closest?.("[data-route]")?.dataset.route ?? null;
function mark(route) {
  if (route === marked) return;
  marked = route;
  all(".marked").forEach((element) => element.classList.remove("marked"));
  all(`[data-route="${route}"]`).forEach((element) => element.classList.add("marked"));
  document.getElementById("overview")?.classList.toggle("marking", route !== null);
}
for (const type of ["pointerover", "focusin"]) {
  document.addEventListener(type, (event) => mark(routeOf(event) ?? kept));
}
document.documentElement.addEventListener("pointerleave", () => mark(kept));

document.addEventListener("click", (event) => {
  const link = event.target.closest('a[href^="#route-"]');
  if (link) document.querySelector(link.hash).open = true;
});

const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
document.getElementById("find")?.addEventListener("input", (event) => {
  const wanted = plain(event.target.value).trim();
  all("#bookings tbody tr").forEach((row) => {
    row.classList.toggle("unwanted", !plain(row.textContent).includes(wanted));
  });
});

document.getElementById("date")?.addEventListener("input", (event) => {
  const style = { weekday: "short", day: "numeric", month: "short", year: "numeric", timeZone: "UTC" };
  const day = event.target.valueAsDate?.toLocaleDateString("en-GB", style).replace(",", "") ?? "";
  all("summary time").forEach((time) => (time.textContent = day));
});

// Paper shows every route unfolded, or only the one whose button was pressed.
let folded = [];
addEventListener("beforeprint", () => (folded = all("details:not([open])")).forEach((d) => (d.open = true)));
addEventListener("afterprint", () => folded.forEach((details) => (details.open = false)));
const unchoose = () => document.querySelector(".chosen")?.classList.remove("chosen");
function printOnly(sheet) {
  unchoose();
  sheet?.classList.add("chosen");
  print();
}
// A phone's print() returns before the page is laid out, so the choice stands until the next touch or key.
for (const type of ["pointerdown", "keydown"]) {
  addEventListener(type, unchoose);
}

// The saved page holds one sheet, and nothing of the other routes or of prices.
function save(sheet) {
  const title = sheet.querySelector("h3").textContent;
  const copy = sheet.cloneNode(true);
  copy.className = "route";
  copy.querySelectorAll('.price, [data-do="save"]').forEach((part) => part.remove());
  const head = document.head.cloneNode(true);
  head.querySelector("title").textContent = title;
  const body = document.body.cloneNode();
  body.className = "alone";
  const shared = (selector) => document.querySelector(selector).cloneNode(true);
  body.append(shared(".definitions"), copy, shared("script"));
  const page = `<!doctype html>\n<html lang="en">${head.outerHTML}${body.outerHTML}</html>\n`;
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([page], { type: "text/html" }));
  link.download = `${title}.html`;
  link.click();
}

document.addEventListener("click", (event) => {
  const action = { print: printOnly, save }[event.target.dataset?.do];
  action?.(event.target.closest(".route"));
});
