// Files dropped anywhere on the upload page are sent like chosen ones.

const form = document.getElementById("upload");
const dropzone = form.querySelector(".dropzone");

form.addEventListener("submit", () => (dropzone.querySelector("strong").textContent = "Reading…"));
form.elements.file.addEventListener("change", () => form.requestSubmit());
document.addEventListener("dragover", (event) => {
  event.preventDefault();
  dropzone.classList.add("over");
});
document.addEventListener("dragleave", () => dropzone.classList.remove("over"));
document.addEventListener("drop", (event) => {
  event.preventDefault();
  form.elements.file.files = event.dataTransfer.files;
  form.requestSubmit();
});
