// Snow loss by square. The table under the map holds the same figures, and is what this draws from.

const HALF_HEIGHT = 0.25, HALF_WIDTH = 0.5;  // degrees
const FULL_COLOUR_PCT = 15;

const map = baseMap();
const bounds = [...document.querySelectorAll("[data-square]")].map(({ dataset }) => {
  const [north, east, loss] = dataset.square.split(" ").map(Number);
  const square = [[north - HALF_HEIGHT, east - HALF_WIDTH], [north + HALF_HEIGHT, east + HALF_WIDTH]];
  const fillOpacity = 0.1 + 0.8 * Math.min(loss / FULL_COLOUR_PCT, 1);
  L.rectangle(square, { color: colour("--chart-1"), weight: 1, fillOpacity })
    .bindPopup(() => element("span", dataset.says))
    .addTo(map);
  return Object.assign(square, { label: L.tooltip([north, east + HALF_WIDTH], { content: element("span", dataset.label), direction: "right", permanent: true }) });
});
map.fitBounds(bounds.flat(), { padding: [40, 40], maxZoom: 7, animate: false });
map.on("moveend", () => {
  const inView = bounds.filter((square) => map.getBounds().intersects(square));
  for (const square of bounds) square.label.remove();
  if (inView.length <= MOST_NAMED) for (const square of inView) square.label.addTo(map);
}).fire("moveend");
box.dataset.drawn = bounds.length;
