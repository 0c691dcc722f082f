// Keeps a job's progress bar moving, and shows the report when the job ends.
const panel = document.getElementById("job-progress");
const notice = panel.querySelector("[data-notice]");

function write(element, text) {
  // Screen readers announce every write, changed or not.
  if (element.textContent !== String(text)) element.textContent = text;
}

function tell(text) {
  write(notice, text);
  notice.hidden = !text;
}

async function poll() {
  try {
    const response = await fetch(panel.dataset.url);
    // A redirect means that the session has ended, and leads to the sign-in page.
    const progress = response.redirected ? { active: false } : await response.json();
    if (!progress.active) return location.reload();
    write(panel.querySelector("[data-step]"), progress.step);
    write(panel.querySelector("[data-percent]"), progress.percent);
    panel.querySelector("progress").value = progress.percent;
    tell(progress.notice);
  } catch {
    tell("The site is not answering. This page keeps trying.");
  }
  setTimeout(poll, 1000);
}

setTimeout(poll, 500);
