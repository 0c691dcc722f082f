"use strict";
{
  function filterList(field) {
    const address = new URL(location);
    address.searchParams.delete("p");
    address.searchParams.delete(field.dataset.filter);
    if (field.value) address.searchParams.set(field.dataset.filter, field.value);
    location.assign(address);
  }

  function pointOpenLink(field) {
    const link = field.parentElement.querySelector("[data-href-template]");
    if (field.value) link?.setAttribute("href", link.dataset.hrefTemplate.replace("__fk__", field.value));
    else link?.removeAttribute("href");
  }

  django.jQuery(document).on("change", ".wp-picker > select", ({ target }) => (target.dataset.filter ? filterList : pointOpenLink)(target));
  document.addEventListener("DOMContentLoaded", () => document.querySelectorAll(".wp-picker > select").forEach(pointOpenLink));
}
