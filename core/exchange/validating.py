"""Tells a publisher what in a file breaks its standard. Nothing is stored."""

from django.db import transaction

from core.exchange.importing import Import
from core.exchange.inputs import open_input
from core.exchange.models import Job
from core.exchange.progress import Progress
from core.reading.errors import Refused


def validate(job: Job, progress: Progress) -> None:
    """Fills the job's format and report, which says whether the file `conforms`. The job may be unsaved."""
    progress.step("Checking", 0, 99)
    job.options = job.options | {"preview": True}
    with open_input(job, progress) as bundle, transaction.atomic():
        trial = Import(job, bundle, progress)
        try:
            if trial.format.validate:
                trial.format.validate(trial.reading)
            else:
                # With no standard behind it, a file conforms if an import would take every row.
                trial.plan()
        except Refused as refusal:
            trial.reading.report.error(str(refusal), file=bundle.name)
        transaction.set_rollback(True)
    report = trial.reading.report
    job.report = {"problems": report.as_json()["problems"], "conforms": not report.has("error")}


def run_validation(job: Job, progress: Progress) -> None:
    validate(job, progress)
    job.state = Job.State.DONE
    job.finish()
