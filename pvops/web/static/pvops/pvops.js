// Behaviour that every page shares. Pages work without it.

function closeMenus(keep) {
  for (const menu of document.querySelectorAll("details.menu[open]")) {
    if (!menu.contains(keep)) menu.open = false;
  }
}

async function copy(button) {
  const source = document.getElementById(button.dataset.copy);
  getSelection().selectAllChildren(source);
  // Without HTTPS there is no clipboard, and the selection is left for copying by hand.
  if (!navigator.clipboard) return;
  await navigator.clipboard.writeText(source.textContent);
  button.textContent = button.dataset.copied;
}

// Opens the browser's own calendar from an unseen date box, and writes the choice as 21.12.2026.
function pickDate(button) {
  const text = button.previousElementSibling;
  const box = button.nextElementSibling ?? button.parentElement.appendChild(document.createElement("input"));
  Object.assign(box, { type: button.dataset.picker, tabIndex: -1, ariaHidden: "true" });
  box.value = text.value.replace(/^(\d\d)\.(\d\d)\.(\d{4})/, "$3-$2-$1").replace(" ", "T");
  box.oninput = () => (text.value = box.value.replace(/^(\d+)-(\d\d)-(\d\d)/, "$3.$2.$1").replace("T", " "));
  box.showPicker();
}

document.addEventListener("click", (event) => {
  closeMenus(event.target);
  const picker = event.target.closest("[data-picker]");
  if (picker) pickDate(picker);
  const button = event.target.closest("[data-copy]");
  if (button) copy(button);
});

document.addEventListener("keydown", (event) => {
  if (event.key !== "Escape") return;
  event.target.closest("details.menu")?.querySelector("summary").focus();
  closeMenus(null);
});

for (const name of ["htmx:sendError", "htmx:responseError", "htmx:afterSwap"]) {
  document.addEventListener(name, () => {
    document.getElementById("request-failed").hidden = name === "htmx:afterSwap";
  });
}

const invalid = document.querySelector('[aria-invalid="true"]');
invalid?.closest("details")?.setAttribute("open", "");
invalid?.focus();

// A keyboard can scroll a wide table only if it can reach it.
for (const box of document.querySelectorAll(".scroll")) {
  if (box.scrollWidth > box.clientWidth) box.tabIndex = 0;
}

// A row of links that slides starts with the current one in sight.
for (const link of document.querySelectorAll(":is(.main-nav, .tabs) > [aria-current]")) {
  const [row, own] = [link.parentElement, link].map((element) => element.getBoundingClientRect());
  link.parentElement.scrollLeft += own.left - row.left - (row.width - own.width) / 2;
}
