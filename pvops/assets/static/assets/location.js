// Fills in a system's location and time zone. The form works without it.

const field = document.getElementById("id_location");
const zone = document.querySelector("[data-guess-zone] #id_timezone");
const locate = document.getElementById("locate");
const failed = document.getElementById("locate-failed");
const point = document.getElementById("point");

const ownZone = Intl.DateTimeFormat().resolvedOptions().timeZone;
if (zone && ownZone !== "UTC" && [...zone.options].some((option) => option.value === ownZone)) zone.value = ownZone;

function fill(latitude, longitude) {
  field.value = `${latitude.toFixed(5)}, ${longitude.toFixed(5)}`;
  field.dispatchEvent(new Event("input"));
}

// Browsers give a position only over HTTPS or on localhost.
locate.hidden = !(navigator.geolocation && window.isSecureContext);
locate.querySelector("button").addEventListener("click", () => {
  failed.hidden = true;
  navigator.geolocation.getCurrentPosition(
    ({ coords }) => fill(coords.latitude, coords.longitude),
    () => (failed.hidden = false),
    { timeout: 15000 },
  );
});

function drawMap() {
  const map = baseMap();
  const marker = L.circleMarker([0, 0], { color: colour("--chart-5"), fillOpacity: 0.8, interactive: false });
  let clicked = false;
  map.on("click", ({ latlng }) => {
    clicked = true;
    fill(latlng.lat, latlng.wrap().lng);
  });
  document.getElementById("located").addEventListener("htmx:afterSwap", ({ target }) => {
    const found = target.querySelector("[data-latitude]")?.dataset;
    if (!found) return marker.remove();
    marker.setLatLng([found.latitude, found.longitude]).addTo(map);
    if (!clicked) map.setView(marker.getLatLng(), 13, { animate: false });
    clicked = false;
  });
  field.dispatchEvent(new Event("input"));
}

// No tile is fetched until the map is asked for.
point?.addEventListener("toggle", drawMap, { once: true });
