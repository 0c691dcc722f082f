"use strict";
document.addEventListener("DOMContentLoaded", () => {
  const page = document.querySelector(".wp-page");
  if (!page) return;
  const tabs = [...page.querySelectorAll("[role=tab]")];
  const memory = `tab:${location.pathname}`;
  let lastKey = Date.now();

  function show(chosen) {
    for (const tab of tabs) {
      tab.setAttribute("aria-selected", tab === chosen);
      tab.tabIndex = tab === chosen ? 0 : -1;
      document.getElementById(tab.getAttribute("aria-controls")).hidden = tab !== chosen;
    }
  }

  function addRow(button) {
    const { set, kind } = button.parentElement.dataset;
    const blank = document.getElementById(`blank-${kind}`).innerHTML;
    button.insertAdjacentHTML("beforebegin", blank.replaceAll("__set__", set).replaceAll("__key__", `new${++lastKey}`));
    const row = button.previousElementSibling;
    // The admin's own scripts set up autocomplete fields on this event.
    row.dispatchEvent(new CustomEvent("formset:added", { bubbles: true, detail: { formsetName: set } }));
    row.querySelector("input:not([type=hidden]), textarea, .select2-selection")?.focus();
  }

  page.addEventListener("click", ({ target }) => {
    if (target.closest("[role=tab]")) show(target.closest("[role=tab]"));
    if (target.matches("[data-add-row]")) addRow(target);
  });
  page.querySelector("[role=tablist]").addEventListener("keydown", ({ key, target }) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
    if (!step) return;
    const next = tabs.at((tabs.indexOf(target) + step) % tabs.length);
    show(next);
    next.focus();
  });
  // "Save and continue editing" comes back to the same tab.
  page.closest("form").addEventListener("submit", ({ submitter }) => {
    if (submitter?.name === "_continue") sessionStorage.setItem(memory, page.querySelector("[aria-selected=true][role=tab]").id);
  });
  show(tabs.find((tab) => tab.querySelector(".wp-flag")) ?? tabs.find((tab) => tab.id === sessionStorage.getItem(memory)) ?? tabs[0]);
  sessionStorage.removeItem(memory);
  page.querySelector(".errorlist")?.scrollIntoView({ block: "center" });
});
