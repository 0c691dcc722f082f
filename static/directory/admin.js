"use strict";
document.addEventListener("DOMContentLoaded", () => {
  const page = document.querySelector(".wp-page");
  if (!page) return;

  // Each "Where" field offers the places that are in the form now, saved or not.
  function offerPlaces() {
    const places = new Map();
    for (const row of page.querySelectorAll("[data-set=places] > .wp-row")) {
      const chosen = row.querySelector("select").selectedOptions[0];
      if (chosen?.value) places.set(row.dataset.key, chosen.text);
    }
    for (const field of page.querySelectorAll("[data-field=where] select")) {
      for (const [key, text] of places) {
        const option = [...field.options].find((each) => each.value === key) ?? field.appendChild(new Option("", key));
        option.text = text;
      }
    }
  }

  async function sayHoursBack(row) {
    const line = row.querySelector(".wp-understood");
    const typed = () =>
      new URLSearchParams(["days", "opens", "closes"].map((name) => [name, row.querySelector(`[name$=-${name}]`).value])).toString();
    const asked = typed();
    const response = await fetch(`${line.dataset.url}?${asked}`);
    if (!response.ok || response.redirected) return;
    const { text, understood } = await response.json();
    if (asked !== typed()) return;
    line.textContent = text;
    line.classList.toggle("wp-doubt", !understood);
  }

  django.jQuery(page).on("change", "[data-set=places] select", offerPlaces);
  page.addEventListener("formset:added", offerPlaces);
  page.addEventListener("focusin", ({ target }) => target.closest("[data-field=where]") && offerPlaces());
  page.addEventListener("change", ({ target }) => {
    if (target.matches("[data-slug=hours] :is([name$=-days], [name$=-opens], [name$=-closes])")) sayHoursBack(target.closest(".wp-row"));
  });
});
