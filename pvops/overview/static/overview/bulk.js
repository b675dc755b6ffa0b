// Ticks all rows, or with Shift a range of them, and counts them. The form works without it.
{
  const boxes = [...document.querySelectorAll('input[form="bulk"]')];
  const all = document.getElementById("tick-all");
  const matching = document.getElementById("tick-matching");
  const status = document.querySelector("#bulk [data-ticked]");
  const hint = status.textContent;
  let last = null;

  const count = () => {
    const ticked = boxes.filter((box) => box.checked).length;
    all.checked = ticked === boxes.length;
    all.indeterminate = ticked > 0 && !all.checked;
    if (matching && !all.checked) matching.checked = false;
    status.textContent = ticked ? `${status.dataset.ticked} ${matching?.checked ? matching.dataset.count : ticked}` : hint;
  };

  for (const master of [all, matching]) {
    master?.addEventListener("change", () => {
      for (const box of boxes) box.checked = master.checked;
      count();
    });
  }
  boxes.forEach((box, at) =>
    box.addEventListener("click", (event) => {
      if (event.shiftKey && last !== null) {
        for (const other of boxes.slice(Math.min(at, last), Math.max(at, last) + 1)) other.checked = box.checked;
      }
      last = at;
      count();
    }),
  );
  addEventListener("pageshow", count);
}
