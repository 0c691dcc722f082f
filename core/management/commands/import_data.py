from argparse import ArgumentParser
from collections.abc import Iterator
from typing import Any

from core.exchange.jobs import new_import, run_now
from core.exchange.models import Job
from core.exchange.summaries import count_in_words, outcome_by_kind
from core.management.terminal import DataCommand, problems_of
from core.reading.errors import Refused


class Command(DataCommand):
    help = "Import a file, folder, archive or address. Exits 1, with nothing stored, if it is refused."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("path", metavar="PATH_OR_URL")
        parser.add_argument("--format", default="", help="The file's format, if it should not be detected.")
        parser.add_argument("--source", default="", help="Whose file it is. By default, the file's name.")
        parser.add_argument("--sync", action="store_true", help="The file is complete: withdraw what it no longer has.")
        parser.add_argument("--dry-run", action="store_true", help="Report what would happen, and store nothing.")
        parser.add_argument("--strict", action="store_true", help="Refuse the whole file for any warning or error.")
        parser.add_argument(
            "--map",
            action="append",
            metavar="HEADER=FIELD",
            help="The field that a column holds, by name or label; none keeps it for staff. Repeatable.",
        )
        parser.add_argument("--json", action="store_true", help="Print the report as JSON.")

    def handle(self, *args: Any, **options: Any) -> None:
        job = new_import(
            options["path"],
            source=options["source"],
            format=options["format"],
            sync=options["sync"],
            preview=options["dry_run"],
            strict=options["strict"],
            map=options["map"],
        )
        with self.progress_bar() as listener:
            run_now(job, listener)
        if options["json"]:
            self.print_json(
                {
                    "job": str(job.pk),
                    "format": job.format,
                    "source": job.source_name,
                    "applied": job.state == Job.State.DONE,
                    "tables": job.report.get("tables", {}),
                    "problems": problems_of(job),
                    "public": job.report.get("public"),
                    "unshown": job.report.get("unshown", []),
                    "questions": job.report.get("questions", []),
                }
            )
        else:
            self._describe(job)
        if job.state not in (Job.State.DONE, Job.State.PREVIEWED):
            raise Refused(job.message)

    def _describe(self, job: Job) -> None:
        if job.state in (Job.State.DONE, Job.State.PREVIEWED):
            self.print_lines(_opening_lines(job))
        self.print_report(job.report)
        if job.result:
            self.stdout.write(f"The rejected rows can be downloaded in the admin, under job {job.pk}.")
        if job.state == Job.State.DONE:
            self.stdout.write(f"Imported as {job.format}. To take it back: waypost undo_import {job.pk}")
        elif job.state == Job.State.PREVIEWED:
            self.stdout.write(f"Read as {job.format}. This was a dry run: nothing was stored.")


def _opening_lines(job: Job) -> Iterator[str]:
    report, is_done = job.report, job.state == Job.State.DONE
    if public := report.get("public"):
        yield f"The public {'gets' if is_done else 'would get'} {public['headline']}."
        yield from (f"  {remark}" for remark in public["remarks"])
    if leaving := outcome_by_kind(report.get("tables", {}), "withdrawn", listings=True):
        yield f"{'Withdrawn' if is_done else 'Would be withdrawn'} from the public site: {leaving}."
    if removed := outcome_by_kind(report.get("tables", {}), "withdrawn", listings=False):
        yield f"{'Removed or replaced' if is_done else 'Would be removed or replaced'}: {removed}."
    if questions := report.get("questions"):
        yield "Columns that may mean “private”:"
        yield from (f"  {question['header']}: {question['text']}" for question in questions)
        yield '  If one does not, give --map "Header=". That publishes what the column withholds.'
    if unshown := report.get("unshown"):
        yield "Filled, but not shown to the public:"
        yield from (f"  {each['name']} ({count_in_words(each['table'], each['count'])})" for each in unshown)
    yield ""
