// Sends dropped or chosen files one after another, each with its own progress and outcome.

const form = document.getElementById("upload");
const dropzone = form.querySelector(".dropzone");
const chooser = form.elements.file;
const uploads = document.getElementById("uploads");
let queue = Promise.resolve();

function add(files) {
  const project = form.elements.project.value;
  for (const file of files) {
    const row = document.getElementById("upload-row").content.firstElementChild.cloneNode(true);
    row.cells[0].textContent = file.name;
    uploads.hidden = false;
    uploads.querySelector("tbody").append(row);
    queue = queue.then(() => send(file, project, row));
  }
}

function refuse(row, reason) {
  const badge = Object.assign(document.createElement("span"), { className: "badge bad", textContent: "refused" });
  row.cells[1].replaceChildren(badge, ` ${reason}`);
}

function send(file, project, row) {
  const limit = Number(form.dataset.limit);
  if (file.size > limit) return refuse(row, `The file is larger than this site's limit of ${limit >> 20} MB.`);

  const body = new FormData();
  body.set("csrfmiddlewaretoken", form.elements.csrfmiddlewaretoken.value);
  body.set("project", project);
  body.set("file", file);
  const request = new XMLHttpRequest();
  request.upload.addEventListener("progress", ({ loaded, total }) => {
    row.querySelector("progress").value = loaded / total;
    row.querySelector("span").textContent = loaded < total ? "Sending" : "Reading";
  });
  request.open("POST", location.pathname);
  request.setRequestHeader("HX-Request", "true");
  request.send(body);
  return new Promise((resolve) => request.addEventListener("loadend", () => resolve(show(request, row))));
}

function show(request, row) {
  if (request.getResponseHeader("HX-Redirect")) refuse(row, "You are logged out. Reload the page.");
  else if (request.status === 200) htmx.swap(row, request.responseText, { swapStyle: "outerHTML" });
  else if (request.status === 0) refuse(row, "It could not be sent. A folder must be packed as .tgz or .zip first.");
  else refuse(row, `The site answered ${request.status} ${request.statusText}.`);
}

chooser.addEventListener("change", () => {
  add([...chooser.files]);
  chooser.value = "";
});
// The whole window takes drops, so that a near miss does not make the browser open the file.
document.addEventListener("dragover", (event) => {
  event.preventDefault();
  dropzone.classList.add("over");
});
document.addEventListener("dragleave", () => dropzone.classList.remove("over"));
document.addEventListener("drop", (event) => {
  event.preventDefault();
  dropzone.classList.remove("over");
  add([...event.dataTransfer.files]);
});
