"use strict";
document.addEventListener("DOMContentLoaded", () => {
  const page = document.querySelector(".wp-page");
  if (!page) return;

  function question(row) {
    const asked = new URLSearchParams();
    const prefix = `dates-${row.dataset.key}-`;
    for (const [name, value] of new FormData(page.closest("form"))) {
      if (name.startsWith(prefix)) asked.append(`row-${name.slice(prefix.length)}`, value);
    }
    // The rule's field holds the stored rule until it is edited, and the plain choice outranks that.
    const rule = row.querySelector("[name$=-recurrence]");
    if (rule.value === rule.defaultValue && asked.get("row-repeats") !== "rule") asked.delete("row-recurrence");
    for (const name of ["city", "region", "postal_code", "country"]) {
      asked.set(name, page.querySelector(`[data-slug=places] [name$=-${name}]`)?.value ?? "");
    }
    return asked.toString();
  }

  async function sayBack(row) {
    const line = row.querySelector(".wp-understood");
    const asked = question(row);
    const response = await fetch(`${line.dataset.url}?${asked}`);
    if (!response.ok || response.redirected) return;
    const { text, understood } = await response.json();
    if (asked !== question(row)) return;
    line.textContent = text;
    line.classList.toggle("wp-doubt", !understood);
  }

  page.addEventListener("change", ({ target }) => {
    const row = target.closest("[data-slug=dates] .wp-row");
    if (row && target.matches("[name$=-repeats]")) {
      const [first, last] = ["start_date", "end_date"].map((name) => row.querySelector(`[name$=-${name}]`));
      if (first.value === last.value) last.value = "";
    }
    if (row) sayBack(row);
    else if (target.closest("[data-slug=places]")) [...page.querySelectorAll("[data-slug=dates] .wp-row")].slice(0, 10).forEach(sayBack);
  });
});
