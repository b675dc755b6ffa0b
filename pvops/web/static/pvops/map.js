// What every map starts from. Without tiles, a grid of degrees stands in for the background.

const box = document.getElementById("map");
const colour = (name) => getComputedStyle(box).getPropertyValue(name).trim();
const MOST_NAMED = 15;

// Names are people's text, and Leaflet would take a string as HTML.
function element(tag, text, properties = {}) {
  return Object.assign(document.createElement(tag), { textContent: text, ...properties });
}

function drawGrid(map) {
  const style = { color: colour("--line"), weight: 1, interactive: false };
  for (let degree = -180; degree <= 180; degree += 2) {
    L.polyline([[-84, degree], [84, degree]], style).addTo(map);
    if (Math.abs(degree) <= 84) L.polyline([[degree, -180], [degree, 180]], style).addTo(map);
  }
}

function baseMap() {
  const map = L.map(box, { preferCanvas: true, maxZoom: 18, attributionControl: false }).setView([60, 10], 3);
  L.control.scale({ imperial: false }).addTo(map);
  if (box.dataset.tiles) {
    L.tileLayer(box.dataset.tiles, { referrerPolicy: "origin" }).addTo(map);
    L.control.attribution({ prefix: false }).addAttribution(element("span", box.dataset.credit).outerHTML).addTo(map);
  } else {
    drawGrid(map);
  }
  return map;
}
