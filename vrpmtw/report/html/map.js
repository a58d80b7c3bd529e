// Zooming and dragging the map, and the street map under it. It follows page.js in one script.
const map = document.querySelector("#map > svg, .alone .map > svg");
if (map) {
  const figure = map.parentNode;
  figure.append(figure.querySelector("template").content);
  const { width, height } = map.viewBox.baseVal;
  const view = { x: 0, y: 0, zoom: 1 };
  const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
  const unit = () => 1 / (map.getScreenCTM()?.a || 1);
  const under = (x, y) => new DOMPoint(x, y).matrixTransform(map.getScreenCTM().inverse());

  // No tile is asked for until the reader presses the button, and then only those in sight.
  const tiles = new Map();
  function layTiles() {
    const [left, top, side] = map.dataset.world.split(" ").map(Number);
    const level = clamp(Math.round(Math.log2(side / unit() / 256)), 0, 18);
    const count = 2 ** level;
    const size = side / count;
    const box = map.getBoundingClientRect();
    const [first, last] = [under(box.left, box.top), under(box.right, box.bottom)];
    const wanted = new Set();
    for (let x = Math.floor((first.x - left) / size); left + x * size < last.x; x++) {
      for (let y = Math.max(0, Math.floor((first.y - top) / size)); y < count && top + y * size < last.y; y++) {
        const key = `${level}/${x}/${y}`;
        wanted.add(key);
        if (tiles.has(key)) continue;
        const place = { z: level, x: ((x % count) + count) % count, y };
        const href = document.body.dataset.tiles.replace(/{([xyz])}/g, (_, axis) => place[axis]);
        const image = document.createElementNS(map.namespaceURI, "image");
        const attributes = { x: left + x * size, y: top + y * size, width: size, height: size, href };
        Object.entries(attributes).forEach(([name, value]) => image.setAttribute(name, value));
        image.onerror = () => figure.classList.add("offline");
        tiles.set(key, map.querySelector(".tiles").appendChild(image));
      }
    }
    dropTiles(wanted);
  }
  function dropTiles(wanted = new Set()) {
    tiles.forEach((image, key) => wanted.has(key) || (image.remove(), tiles.delete(key)));
  }
  figure.querySelector(".ask")?.addEventListener("click", (event) => {
    event.target.setAttribute("aria-pressed", figure.classList.toggle("tiled"));
    figure.classList.remove("offline");
    dropTiles();
    show();
  });

  function show() {
    view.x = clamp(view.x, 0, width - width / view.zoom);
    view.y = clamp(view.y, 0, height - height / view.zoom);
    map.setAttribute("viewBox", `${view.x} ${view.y} ${width / view.zoom} ${height / view.zoom}`);
    // Markers keep their size as the map grows, and shrink a little on a narrow screen.
    map.style.setProperty("--size", unit() * clamp(map.clientWidth / 520, 0.8, 1));
    map.classList.toggle("zoomed", view.zoom > 1);
    map.classList.toggle("close", view.zoom >= 4);
    if (figure.classList.contains("tiled") && map.clientWidth) layTiles();
  }
  function zoomBy(factor, x = view.x + width / view.zoom / 2, y = view.y + height / view.zoom / 2) {
    const zoom = clamp(view.zoom * factor, 1, 64);
    view.x = x - ((x - view.x) * view.zoom) / zoom;
    view.y = y - ((y - view.y) * view.zoom) / zoom;
    view.zoom = zoom;
    show();
  }
  for (const button of figure.querySelectorAll("[data-zoom]")) {
    button.onclick = () => zoomBy(Number(button.dataset.zoom));
  }
  map.ondblclick = (event) => {
    const point = under(event.clientX, event.clientY);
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
