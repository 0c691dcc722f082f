"use strict";
{
  function filterList(box) {
    const address = new URL(location);
    address.searchParams.delete("p");
    address.searchParams.delete(box.dataset.filter);
    if (box.value) address.searchParams.set(box.dataset.filter, box.value);
    location.assign(address);
  }

  function pointOpenLink(box) {
    const link = box.parentElement.querySelector("[data-href-template]");
    if (box.value) link?.setAttribute("href", link.dataset.hrefTemplate.replace("__fk__", box.value));
    else link?.removeAttribute("href");
  }

  django.jQuery(document).on("change", ".wp-picker > select", ({ target }) => (target.dataset.filter ? filterList : pointOpenLink)(target));
  document.addEventListener("DOMContentLoaded", () => document.querySelectorAll(".wp-picker > select").forEach(pointOpenLink));
}
