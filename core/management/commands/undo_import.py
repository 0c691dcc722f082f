from argparse import ArgumentParser
from typing import Any

from core.exchange.jobs import new_undo, run_now
from core.exchange.models import Job
from core.identity import as_uuid
from core.management.terminal import DataCommand
from core.reading.errors import Refused


class Command(DataCommand):
    help = "Take an import back. Records edited since stay, and are listed."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("job", metavar="JOB", help="The id that import_data printed.")

    def handle(self, *args: Any, **options: Any) -> None:
        job_id = as_uuid(options["job"])
        if not job_id or not (original := Job.objects.filter(pk=job_id).first()):
            raise Refused(f"There is no job {options['job']}.")
        with self.progress_bar() as listener:
            job = run_now(new_undo(original), listener)
        if job.state != Job.State.DONE:
            raise Refused(job.message)
        self.print_report(job.report)
        self.stdout.write(f"The import of {original.input_name} is undone.")
