// A file can have more sites than a request may have fields, so only the corrected matches are sent.

document.getElementById("file")?.addEventListener("formdata", ({ target: form, formData }) => {
  for (const input of form.elements) {
    if (input.name.startsWith("stations-") && input.value === input.defaultValue) formData.delete(input.name);
  }
});
