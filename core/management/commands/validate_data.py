from argparse import ArgumentParser
from typing import Any

from core.exchange.importing import validate
from core.exchange.jobs import new_job
from core.exchange.models import Job
from core.exchange.progress import Progress
from core.exchange.report import Report
from core.management.terminal import DataCommand
from core.reading.errors import Refused


class Command(DataCommand):
    help = "Check a file against its standard, and store nothing. Exits 1 if it does not conform."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("path", metavar="PATH_OR_URL")
        parser.add_argument("--format", default="", help="The file's format, if it should not be detected.")
        parser.add_argument("--json", action="store_true", help="Print the report as JSON.")

    def handle(self, *args: Any, **options: Any) -> None:
        job = new_job(Job.Kind.VALIDATE, options["path"], format=options["format"])
        try:
            with self.progress_bar() as listener:
                validate(job, Progress(None, listener))
        except Refused as refusal:
            report = Report()
            report.error(str(refusal), file=job.input_name)
            job.report = {"problems": report.as_json()["problems"], "conforms": False}
        if options["json"]:
            self.print_json({"format": job.format, **job.report})
        else:
            self.print_report(job.report)
        if not job.report["conforms"]:
            raise Refused(f"{job.input_name} does not conform" + (f" to {job.format}." if job.format else "."))
        if not options["json"]:
            self.stdout.write(f"{job.input_name} conforms to {job.format}.")
