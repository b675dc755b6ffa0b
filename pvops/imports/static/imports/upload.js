// Shows how much of the files has been sent. Without it the form is an ordinary post.

document.addEventListener("htmx:xhr:progress", ({ target, detail }) => {
  const sending = target.querySelector("[data-sending]");
  if (!sending || !detail.lengthComputable) return;
  sending.hidden = false;
  Object.assign(sending.querySelector("progress"), { max: detail.total, value: detail.loaded });
});

document.addEventListener("htmx:afterRequest", ({ target, detail }) => {
  if (!detail.successful) target.querySelector("[data-sending]")?.setAttribute("hidden", "");
});

// Too much is refused here, before the wait to send it.
document.addEventListener("change", ({ target }) => {
  const limit = target.type === "file" && target.form.querySelector("[data-most-bytes]");
  if (!limit) return;
  const size = [...target.files].reduce((sum, file) => sum + file.size, 0);
  limit.hidden = size <= Number(limit.dataset.mostBytes);
  target.setCustomValidity(limit.hidden ? "" : limit.textContent);
});
