// Behaviour that any page can ask for with an attribute.

export const csrfToken = () => JSON.parse(document.body.getAttribute("hx-headers"))["X-CSRFToken"];

export function toast(text) {
  document.querySelector(".toast")?.remove();
  const note = Object.assign(document.createElement("div"), { className: "notice bad toast", textContent: text });
  note.setAttribute("role", "alert");
  document.body.append(note);
  setTimeout(() => note.remove(), 6000);
}

document.addEventListener("click", (event) => {
  const menuButton = event.target.closest(".menu-button");
  menuButton?.setAttribute("aria-expanded", menuButton.getAttribute("aria-expanded") === "false");

  for (const open of document.querySelectorAll(".dropdown[open]")) {
    const keepsOpen = [...open.querySelectorAll("summary, .asking")].some((part) => part.contains(event.target));
    if (!keepsOpen) open.open = false;
  }

  // <button data-copy="id">
  const copyButton = event.target.closest("[data-copy]");
  if (copyButton) {
    const source = document.getElementById(copyButton.dataset.copy);
    getSelection().selectAllChildren(source);
    navigator.clipboard?.writeText(source.value ?? source.textContent).then(() => (copyButton.textContent = "Copied"));
  }
});

// <form data-confirm="Question?">
document.addEventListener("submit", (event) => {
  const question = event.target.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
});

document.addEventListener("change", ({ target }) => {
  // <select data-fills='{"choice": {"field name": "value"}}'>
  const fills = JSON.parse(target.dataset.fills ?? "{}")[target.value] ?? {};
  for (const [name, value] of Object.entries(fills)) {
    if (target.form.elements[name]) target.form.elements[name].value = value;
  }
  // <form data-autosubmit>
  if (target.form?.hasAttribute("data-autosubmit")) target.form.requestSubmit();
});

document.addEventListener("htmx:sendError", () => toast("The site cannot be reached."));
document.addEventListener("htmx:responseError", ({ detail }) => toast(`The site answered ${detail.xhr.status}.`));
