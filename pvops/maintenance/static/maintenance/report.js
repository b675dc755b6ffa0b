// Brings the safety advice into view as soon as a danger is chosen.
document.querySelector(".symptoms")?.addEventListener("change", (event) => {
  event.currentTarget.querySelector(".safety").scrollIntoView({ block: "nearest" });
});
