// Keeps what was entered into any form that posts, until the site has accepted it.
//
// A draft with typed text is stored in the browser under the user's id, and so outlasts a reload, a refusal and a
// lapsed log-in. One of ticks and choices alone only outlasts the redrawing of a part of the page.
// A form is known by its address and its id or, without an id, by its hidden fields.
// A field with autocomplete="off", such as the confirmation of a deletion, is never kept.

const KEPT_MS = 30 * 24 * 3600 * 1000;
const REFUSAL = ".notice.error, .notice.bad[data-refusal], .errorlist";
const NEVER_KEPT = ["hidden", "password", "file", "submit", "button", "fieldset", "output"];
const user = document.body.dataset.user;
const drafts = new Map();
const announced = new Set();
const restored = new WeakSet();
const inFlight = new WeakMap();
let caret;

const isTick = (field) => field.type === "checkbox" || field.type === "radio";
const isTyped = (field) => !isTick(field) && !field.options;
const nameOf = (field) => (field.name || field.id) + (isTick(field) ? `=${field.value}` : "");
const isKept = (field) => nameOf(field) && !NEVER_KEPT.includes(field.type) && field.getAttribute("autocomplete") !== "off";
const fieldsOf = (form) => [...form.elements].filter(isKept);

function valueOf(field) {
  if (field.options) return [...field.selectedOptions].map((option) => option.value);
  return isTick(field) ? field.checked : field.value;
}

function isChanged(field) {
  if (!field.options) return isTick(field) ? field.checked !== field.defaultChecked : field.value !== field.defaultValue;
  const options = [...field.options];
  const first = field.multiple || options.some((option) => option.defaultSelected) ? null : options[0];
  return options.some((option) => option.selected !== (option.defaultSelected || option === first));
}

function put(field, value) {
  if (field.options) for (const option of field.options) option.selected = value.includes(option.value);
  else field[isTick(field) ? "checked" : "value"] = value;
}

function keyOf(form) {
  const posts = form?.matches?.("form:is([hx-post], [method=post]):not([data-autosubmit])");
  if (!user || !posts) return null;
  const address = form.getAttribute("hx-post") || form.getAttribute("action") || location.pathname + location.search;
  const hidden = [...form.querySelectorAll("[type=hidden]:not([name=csrfmiddlewaretoken], [name=next])")];
  return `draft ${user} ${address} ${form.getAttribute("id") ?? hidden.map((field) => field.value).join(" ")}`;
}

/** A browser may refuse storage, or have none left. Drafts then last as long as the page. */
function stored(action) {
  try {
    return action();
  } catch {
    return null;
  }
}

const read = (key) => drafts.get(key) ?? stored(() => JSON.parse(localStorage.getItem(key))?.values);

function forget(key) {
  drafts.delete(key);
  stored(() => localStorage.removeItem(key));
}

function save(form) {
  const key = keyOf(form);
  if (!key) return;
  // A form that came back refused has what was typed as its defaults.
  const earlier = (document.querySelector(REFUSAL) && read(key)) || {};
  const fields = fieldsOf(form).filter((field) => isChanged(field) || nameOf(field) in earlier);
  const values = Object.fromEntries(fields.map((field) => [nameOf(field), valueOf(field)]));
  forget(key);
  announced.add(key);
  if (fields.length) drafts.set(key, values);
  if (fields.some(isTyped)) stored(() => localStorage.setItem(key, JSON.stringify({ values, at: Date.now() })));
}

function restore(form) {
  if (restored.has(form)) return;
  restored.add(form);
  const key = keyOf(form);
  const values = (key && read(key)) || {};
  const differs = (field) => JSON.stringify(valueOf(field)) !== JSON.stringify(values[nameOf(field)]);
  const fields = fieldsOf(form).filter((field) => nameOf(field) in values && differs(field));
  if (!fields.length) return;
  for (const field of fields) {
    put(field, values[nameOf(field)]);
    for (let fold = field; (fold = fold.parentElement.closest("details")); ) fold.open = true;
  }
  if (!announced.has(key)) announce(form, key);
  form.dispatchEvent(new Event("change", { bubbles: true }));
}

function announce(form, key) {
  announced.add(key);
  const note = Object.assign(document.createElement("p"), { className: "draft-note", textContent: "Not sent yet. " });
  const discard = Object.assign(document.createElement("button"), { type: "button", textContent: "Discard the draft" });
  discard.addEventListener("click", () => {
    forget(key);
    note.remove();
    form.reset();
    form.dispatchEvent(new Event("change", { bubbles: true }));
  });
  note.append(discard);
  form.prepend(note);
}

function sending(form) {
  const key = keyOf(form);
  return key && { key, values: JSON.stringify(read(key)), from: location.href.split("#")[0] };
}

/** Whatever was typed after the form went off is still a draft. */
function accepted(sent) {
  if (JSON.stringify(read(sent.key)) === sent.values) forget(sent.key);
}

/** The page after a plain form's submission says whether the site took it. */
function settleLastSubmission() {
  const sent = JSON.parse(sessionStorage.getItem("sent"));
  sessionStorage.removeItem("sent");
  const { type, responseStatus } = performance.getEntriesByType("navigation")[0] ?? {};
  const isAnswer = sent && document.referrer === sent.from && type !== "back_forward";
  if (isAnswer && user && !(responseStatus >= 400) && !document.querySelector(REFUSAL)) accepted(sent);
}

function forgetOldDrafts() {
  for (const key of Object.keys(localStorage).filter((name) => name.startsWith("draft "))) {
    if (JSON.parse(localStorage.getItem(key)).at < Date.now() - KEPT_MS) forget(key);
  }
}

for (const type of ["input", "change"]) {
  // On the window, so as to see what other listeners have filled in.
  window.addEventListener(type, ({ target }) => save(target.form));
}

window.addEventListener("submit", ({ target, defaultPrevented }) => {
  const sent = !defaultPrevented && sending(target);
  if (sent) stored(() => sessionStorage.setItem("sent", JSON.stringify(sent)));
});

document.addEventListener("htmx:beforeSend", ({ detail }) => inFlight.set(detail.xhr, sending(detail.elt)));

document.addEventListener("htmx:beforeOnLoad", ({ detail: { xhr } }) => {
  const sent = inFlight.get(xhr);
  if (!sent || xhr.status >= 400 || xhr.getResponseHeader("HX-Redirect")) return;
  if (!new DOMParser().parseFromString(xhr.responseText, "text/html").querySelector(REFUSAL)) accepted(sent);
});

document.addEventListener("htmx:beforeSwap", () => {
  const field = document.activeElement;
  caret = keyOf(field.form) && { field, key: keyOf(field.form), range: [field.selectionStart, field.selectionEnd] };
});

document.addEventListener("htmx:afterSwap", () => {
  for (const form of document.forms) restore(form);
  if (!caret || caret.field.isConnected) return;
  const form = [...document.forms].find((each) => keyOf(each) === caret.key);
  const field = form && fieldsOf(form).find((each) => nameOf(each) === nameOf(caret.field));
  field?.focus({ preventScroll: true });
  if (Number.isInteger(caret.range[0])) field?.setSelectionRange(...caret.range);
  caret = null;
});

// Another tab has sent or changed the same draft.
window.addEventListener("storage", ({ key }) => drafts.delete(key));

stored(settleLastSubmission);
stored(forgetOldDrafts);
for (const form of document.forms) restore(form);
