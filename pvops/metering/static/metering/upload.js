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
