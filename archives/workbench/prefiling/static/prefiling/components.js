// Files that are dropped on a component's row, or chosen for it, are sent at once.
"use strict";

for (const row of document.querySelectorAll(".component")) {
  const input = row.querySelector("input[type=file]");
  if (!input) continue;
  input.addEventListener("change", () => input.files.length && input.form.requestSubmit());
  row.addEventListener("dragover", () => row.classList.add("over"));
  row.addEventListener("dragleave", () => row.classList.remove("over"));
  row.addEventListener("drop", (event) => {
    row.classList.remove("over");
    input.files = event.dataTransfer.files;
    input.dispatchEvent(new Event("change"));
  });
}

// A file that misses its row would otherwise replace the page.
for (const name of ["dragover", "drop"]) addEventListener(name, (event) => event.preventDefault());
