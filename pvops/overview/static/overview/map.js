// The queue's systems on a map. Without tiles, their names stand in for the background.

const STATUSES = JSON.parse(document.getElementById("statuses").textContent);

function popup(point) {
  const content = element("div", "");
  content.append(element("strong", point.name), element("div", STATUSES[point.status]));
  for (const [kind, url] of [["faults", box.dataset.faultUrl], ["findings", box.dataset.findingUrl]]) {
    const href = url.replace("/0/", `/${point.id}/`);
    if (point[kind]) content.append(element("a", `${box.dataset[kind]}: ${point[kind]}`, { href }));
  }
  return content;
}

function nameThoseInView(map, markers) {
  const inView = markers.filter((marker) => map.getBounds().contains(marker.getLatLng()));
  for (const marker of markers) marker.closeTooltip();
  if (inView.length <= MOST_NAMED) for (const marker of inView) marker.openTooltip();
}

async function draw() {
  const map = baseMap();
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
