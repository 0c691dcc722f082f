"use strict";
django.jQuery(document).on("change", "select[data-filter]", ({ target }) => {
  const address = new URL(location);
  // The admin's own script fires this event on every load.
  if (target.value === (target.querySelector("[selected]")?.value ?? "")) return;
  address.searchParams.delete("p");
  address.searchParams.delete(target.dataset.filter);
  if (target.value) address.searchParams.set(target.dataset.filter, target.value);
  location.assign(address);
});
