"use strict";
document.addEventListener("click", ({ target }) => {
  if (target.matches("[data-add-extension]")) {
    const template = target.parentElement.querySelector("template");
    template.before(template.content.cloneNode(true));
    template.previousElementSibling.querySelector("[type=text]").focus();
  } else if (target.matches("[data-remove-extension]")) {
    target.closest(".wp-extension").remove();
  }
});
