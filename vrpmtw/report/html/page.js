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
  document.getElementById("overview").classList.toggle("marking", route !== null);
}
for (const type of ["pointerover", "focusin"]) {
  document.addEventListener(type, (event) => mark(routeOf(event) ?? kept));
}
document.documentElement.addEventListener("pointerleave", () => mark(kept));

document.addEventListener("click", (event) => {
  const link = event.target.closest('a[href^="#route-"]');
  if (link) document.querySelector(link.hash).open = true;
});

const map = document.querySelector("#map svg");
if (map) {
  const { width, height } = map.viewBox.baseVal;
  const view = { x: 0, y: 0, zoom: 1 };
  const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
  const unit = () => 1 / (map.getScreenCTM()?.a || 1);
  function show() {
    view.x = clamp(view.x, 0, width - width / view.zoom);
    view.y = clamp(view.y, 0, height - height / view.zoom);
    map.setAttribute("viewBox", `${view.x} ${view.y} ${width / view.zoom} ${height / view.zoom}`);
    // Markers keep their size as the map grows, and shrink a little on a narrow screen.
    map.style.setProperty("--size", unit() * clamp(map.clientWidth / 520, 0.8, 1));
    map.classList.toggle("zoomed", view.zoom > 1);
    map.classList.toggle("close", view.zoom >= 4);
  }
  function zoomBy(factor, x = view.x + width / view.zoom / 2, y = view.y + height / view.zoom / 2) {
    const zoom = clamp(view.zoom * factor, 1, 64);
    view.x = x - ((x - view.x) * view.zoom) / zoom;
    view.y = y - ((y - view.y) * view.zoom) / zoom;
    view.zoom = zoom;
    show();
  }
  all("[data-zoom]").forEach((button) => (button.onclick = () => zoomBy(Number(button.dataset.zoom))));
  map.ondblclick = (event) => {
    const point = new DOMPoint(event.clientX, event.clientY).matrixTransform(map.getScreenCTM().inverse());
    zoomBy(2, point.x, point.y);
  };
  let grip = null;
  map.onpointerdown = (event) => (grip = { x: event.clientX, y: event.clientY, view: { ...view } });
  map.onpointermove = (event) => {
    if (!grip || !event.buttons || view.zoom === 1) return;
    const [dx, dy] = [event.clientX - grip.x, event.clientY - grip.y];
    grip.dragged ||= Math.hypot(dx, dy) > 4;
    view.x = grip.view.x - dx * unit();
    view.y = grip.view.y - dy * unit();
    show();
  };
  map.onclick = (event) => {
    if (!grip?.dragged) {
      kept = routeOf(event) === kept ? null : routeOf(event);
      mark(kept);
      const row = document.querySelector("#fleet .marked");
      if (row) row.parentNode.scrollTop = row.offsetTop - row.parentNode.clientHeight / 2;
    }
    grip = null;
  };
  new ResizeObserver(show).observe(map);
}

const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
document.getElementById("find")?.addEventListener("input", (event) => {
  const wanted = plain(event.target.value).trim();
  all("#bookings tbody tr").forEach((row) => {
    row.classList.toggle("unwanted", !plain(row.textContent).includes(wanted));
  });
});

let folded = [];
addEventListener("beforeprint", () => (folded = all("details:not([open])")).forEach((d) => (d.open = true)));
addEventListener("afterprint", () => folded.forEach((details) => (details.open = false)));
document.getElementById("print").onclick = () => print();
