// The queue's systems on a map. Without tiles, a grid of degrees and the systems' names stand in for the background.

const box = document.getElementById("map");
const colour = (name) => getComputedStyle(box).getPropertyValue(name).trim();
const MOST_NAMED = 15;

// Names are people's text, and Leaflet would take a string as HTML.
function element(tag, text, properties = {}) {
  return Object.assign(document.createElement(tag), { textContent: text, ...properties });
}

function popup(point) {
  const content = element("div", "");
  content.append(element("strong", point.name));
  for (const [kind, url] of [["faults", box.dataset.faultUrl], ["findings", box.dataset.findingUrl]]) {
    const href = url.replace("/0/", `/${point.id}/`);
    if (point[kind]) content.append(element("a", `${box.dataset[kind]}: ${point[kind]}`, { href }));
  }
  return content;
}

function drawGrid(map) {
  const style = { color: colour("--line"), weight: 1, interactive: false };
  for (let degree = -180; degree <= 180; degree += 2) {
    L.polyline([[-84, degree], [84, degree]], style).addTo(map);
    if (Math.abs(degree) <= 84) L.polyline([[degree, -180], [degree, 180]], style).addTo(map);
  }
}

function nameThoseInView(map, markers) {
  const inView = markers.filter((marker) => map.getBounds().contains(marker.getLatLng()));
  for (const marker of markers) marker.closeTooltip();
  if (inView.length <= MOST_NAMED) for (const marker of inView) marker.openTooltip();
}

async function draw() {
  const map = L.map(box, { preferCanvas: true, maxZoom: 18, attributionControl: false }).setView([60, 10], 3);
  L.control.scale({ imperial: false }).addTo(map);
  if (box.dataset.tiles) {
    L.tileLayer(box.dataset.tiles, { referrerPolicy: "origin" }).addTo(map);
    L.control.attribution({ prefix: false }).addAttribution(element("span", box.dataset.credit).outerHTML).addTo(map);
  } else {
    drawGrid(map);
  }
  const { points } = await (await fetch(box.dataset.points)).json();
  const tones = ["--muted", "--chart-2", "--bad"].map(colour);
  const edge = colour("--surface");
  const weight = (point) => (point.urgent ? 2 : point.faults ? 1 : 0);
  // The most pressing are drawn last, on top.
  const markers = points.sort((a, b) => weight(a) - weight(b)).map((point) =>
    L.circleMarker(point.at, { radius: 6 + 2 * weight(point), color: edge, weight: 1.5, fillColor: tones[weight(point)], fillOpacity: 1 })
      .bindTooltip(() => element("span", point.name), { direction: "right", offset: [8, 0] })
      .bindPopup(() => popup(point))
      .addTo(map));
  if (points.length) map.fitBounds(points.map((point) => point.at), { padding: [40, 40], maxZoom: 13, animate: false });
  if (!box.dataset.tiles) map.on("moveend", () => nameThoseInView(map, markers)).fire("moveend");
  box.dataset.drawn = points.length;
}

draw().catch(() => { document.getElementById("request-failed").hidden = false; });
