// Helps with a system's coordinates and time zone. The form works without it.

const latitude = document.getElementById("id_latitude");
const longitude = document.getElementById("id_longitude");
const zone = document.querySelector("[data-guess-zone] #id_timezone");
const button = document.getElementById("locate");
const failed = document.getElementById("locate-failed");

const ownZone = Intl.DateTimeFormat().resolvedOptions().timeZone;
if (zone && ownZone !== "UTC" && [...zone.options].some((option) => option.value === ownZone)) zone.value = ownZone;

// Maps copy a place as "63.42, 10.43".
latitude.addEventListener("paste", (event) => {
  const pair = event.clipboardData.getData("text").match(/^\s*(-?\d+[.,]\d+)[,;\s]+(-?\d+[.,]\d+)\s*$/);
  if (!pair) return;
  event.preventDefault();
  [, latitude.value, longitude.value] = pair;
});

// Browsers give a position only over HTTPS or on localhost.
button.hidden = !(navigator.geolocation && window.isSecureContext);
button.addEventListener("click", () => {
  failed.hidden = true;
  navigator.geolocation.getCurrentPosition(
    ({ coords }) => {
      latitude.value = coords.latitude.toFixed(5);
      longitude.value = coords.longitude.toFixed(5);
    },
    () => (failed.hidden = false),
    { timeout: 15000 },
  );
});
