// Apply uses the columns as they were previewed, so it is off while a correction waits.
const columns = document.getElementById("columns");
const choices = [...columns.elements].filter((element) => element.matches("select"));

// A question's field belongs to the form, but stands outside it.
document.addEventListener("change", () => {
  const changed = choices.some((choice) => !choice.selectedOptions[0].defaultSelected);
  columns.querySelector("[data-changed]").hidden = !changed;
  const apply = document.querySelector("[data-apply] button");
  if (apply) {
    apply.disabled = changed;
    apply.textContent = changed ? "Preview again before you apply" : "Apply";
  }
});
