// What every page shares. Pages are whole without it, but for live panels, previews and calendars.

// On a phone a row becomes a card, in which each cell shows its column's heading.
function labelCells(root) {
  for (const table of root.querySelectorAll(".rows table")) {
    const headings = [...table.tHead.rows[0].cells];
    for (const row of table.tBodies[0].rows) {
      let column = 0;
      for (const cell of row.cells) {
        if (cell.colSpan === 1 && !headings[column].firstElementChild) {
          cell.dataset.label = headings[column].textContent;
        }
        column += cell.colSpan;
      }
    }
  }
}

// An upload's form is not sent back, or its file would be lost. So its errors are moved into it.
function placeErrors(preview) {
  const form = preview.closest("form");
  for (const old of form.querySelectorAll(".field .error")) old.remove();
  for (const input of form.elements) input.ariaInvalid = null;
  for (const item of preview.querySelectorAll("[data-field]")) {
    const input = form.elements[item.dataset.field];
    const note = Object.assign(document.createElement("p"), { className: "error" });
    note.append(item.lastElementChild.textContent);
    input.after(note);
    input.ariaInvalid = "true";
    input.closest("details")?.setAttribute("open", "");
  }
}

function arrive(root) {
  if (root.matches?.(".preview")) placeErrors(root);
  labelCells(root);
  root.querySelector("[data-focus]")?.focus();
}

arrive(document);
document.addEventListener("htmx:afterSwap", (event) => arrive(event.target));

// A live panel that has stopped must never pass for one in which nothing is happening.
document.addEventListener("htmx:afterRequest", (event) => {
  document.getElementById("offline").hidden = event.detail.successful === true;
});

// A preview holds only for the file and options that it was made from.
document.addEventListener("input", (event) => {
  if (!event.target.closest(".preview")) {
    event.target.form?.querySelector(".preview")?.replaceChildren();
  }
});
