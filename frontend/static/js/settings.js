// Marks the fields of a settings form that are not at their default, and counts them on each folded group.

function differs({ type, value, dataset }) {
  return type === "number" ? Number(value) !== Number(dataset.default) : value !== dataset.default;
}

function markChanges() {
  for (const group of document.querySelectorAll(".group:has([data-default])")) {
    for (const input of group.querySelectorAll("[data-default]")) {
      const field = input.closest(".field");
      field.classList.toggle("changed", differs(input));
      field.title = differs(input) ? `The default is ${input.dataset.default || "empty"}.` : "";
    }
    const count = group.querySelectorAll(".changed").length;
    Object.assign(group.querySelector("summary .badge"), { hidden: !count, textContent: `${count} changed` });
  }
}

// After site.js has filled in a preset.
window.addEventListener("change", markChanges);
markChanges();
