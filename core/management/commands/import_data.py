from argparse import ArgumentParser
from typing import Any

from core.exchange.jobs import new_import, run_now
from core.exchange.models import Job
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
        parser.add_argument("--json", action="store_true", help="Print the report as JSON.")

    def handle(self, *args: Any, **options: Any) -> None:
        job = new_import(
            options["path"],
            source=options["source"],
            format=options["format"],
            sync=options["sync"],
            preview=options["dry_run"],
            strict=options["strict"],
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
                }
            )
        else:
            self._describe(job)
        if job.state not in (Job.State.DONE, Job.State.PREVIEWED):
            raise Refused(job.message)

    def _describe(self, job: Job) -> None:
        self.print_report(job.report)
        if job.result:
            self.stdout.write(f"The rejected rows can be downloaded in the admin, under job {job.pk}.")
        if job.state == Job.State.DONE:
            self.stdout.write(f"Imported as {job.format}. To take it back: waypost undo_import {job.pk}")
        elif job.state == Job.State.PREVIEWED:
            self.stdout.write(f"Read as {job.format}. This was a dry run: nothing was stored.")
