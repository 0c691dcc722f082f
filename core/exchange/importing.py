"""An import from its file to a preview, or to stored and published records. A check is one that stores nothing."""

import copy
from collections.abc import Iterator
from itertools import count
from typing import Any

from django.db import IntegrityError, transaction
from django.db.models import Max
from django.utils import timezone

from core.exchange.corrections import corrected_memory, read_corrections
from core.exchange.fetching.downloading import Unchanged
from core.exchange.formats import Format, Reading, detect_format, format_to_read
from core.exchange.inputs import open_input
from core.exchange.loading.applying import apply_plan
from core.exchange.loading.cleaning import split_rows
from core.exchange.loading.overlay import as_if_applied
from core.exchange.loading.plan import ImportOptions, Plan
from core.exchange.loading.planning import make_plan, save_preview
from core.exchange.loading.staging import Stage
from core.exchange.models import Conflict, Job, Source
from core.exchange.permissions import check_may_preview, check_may_write
from core.exchange.progress import Progress
from core.exchange.rejected import attach_rejected_rows
from core.exchange.report import Report
from core.exchange.rows import Row
from core.exchange.summaries import sample_listings, summarise, summariser_of, unshown_columns
from core.history.models import ChangeSet
from core.locks import lock_for_writing
from core.places.gazetteer import is_a_town, zone_for
from core.places.geonames import towns_of
from core.places.name_keys import is_us
from core.publishing.changing import changing
from core.publishing.notices import sending_notices_to
from core.publishing.refresh import publish_pending
from core.reading.bundle import Bundle
from core.reading.column_formats import ColumnFormats
from core.reading.errors import Refused
from core.site_settings.models import SiteSettings
from core.sql import fetch_value

# An unattended run that would withdraw more than this waits for approval.
MOST_WITHDRAWN_UNATTENDED = 0.3
# One finds that an id is a placeholder, the next which record was stored under it, and the last uses both.
MOST_READINGS = 3
# An import of this many new places is all but sure to need the tables of towns.
MANY_PLACES = 500


def run_import(job: Job, progress: Progress) -> None:
    """The job's options are:

    preview      stop before anything is stored
    approved     the fingerprint of the preview that staff agreed to
    sync         the file is its source's complete list
    strict       refuse the file for any warning or error
    unattended   nobody chose this file
    memory       corrections to what the format remembers of the source
    map          corrections as "Header=field", which are checked against the file and become `memory`
    """
    progress.step("Opening the file", 0, 2)
    try:
        with open_input(job, progress) as bundle:
            Import(job, bundle, progress).run()
    except Unchanged:
        job.options["unchanged"] = True
        job.state, job.message = Job.State.DONE, "The file has not changed since the last run."
        job.finish()


class Import:
    def __init__(self, job: Job, bundle: Bundle, progress: Progress) -> None:
        self.job = job
        self.bundle = bundle
        self.progress = progress
        self.source = job.source or (Source.named(job.source_name) if job.source_name else None)
        self.country = SiteSettings.current().country
        self.format = self._choose_format()
        self.summariser = summariser_of(self.format.app)
        # What one reading of the file found out for the next.
        self.learnt: dict[str, Any] = {}
        self.reading = self._new_reading()
        job.format = self.format.name
        self._checked: Plan | None = None
        # The rejected rows that the job's file holds.
        self._attached: dict[int, str] | None = None

    def run(self) -> None:
        try:
            with transaction.atomic():
                self.finish(self.plan())
        except IntegrityError as error:
            raise Refused(f"The file contradicts the stored data: {error}") from error
        finally:
            self.job.report = self.job.report | self.reading.report.as_json()

    def plan(self) -> Plan:
        """If the plan is to be applied, this returns with the writers' lock held."""
        self._take_corrections()
        stage = self._stage()
        for message, value in self.job.options.get("fetch_warnings", ()):
            stage.report.warn(message, value=value)
        if self.job.options.get("preview"):
            return self._compare(stage)
        # All that can be is done before the lock, and done again under it only if someone has written meanwhile.
        go_back, seen = stage.checkpoint(), self._stored_version()
        self._check(plan := self._compare(stage))
        if self.job.message:
            return plan
        _load_place_tables(plan, self.country)
        self.progress.step("Waiting for other changes", 60, 60)
        lock_for_writing()
        if self._stored_version() == seen:
            return plan
        go_back()
        # Going back has let go of it.
        lock_for_writing()
        return self._compare(stage)

    def _stored_version(self) -> tuple[Any, ...]:
        """Differs after any write that a plan depends on."""
        return (
            ChangeSet.objects.aggregate(Max("pk")),
            Conflict.objects.aggregate(Max("pk"), Max("resolved_at")),
            Source.objects.aggregate(Max("pk")),
        )

    def _compare(self, stage: Stage) -> Plan:
        if self.source and not self.source.pk:
            # An import of the same new source may have finished meanwhile.
            self.source = Source.named(self.source.name)
        self.progress.step("Comparing with what is stored", 50, 60)
        terms = ImportOptions(
            source_id=(self.source.pk or 0) if self.source else None,
            app=self.format.app,
            sync=self._is_complete(stage),
            unattended=bool(self.job.options.get("unattended")),
            # Whatever is at a source's address is all that the source has.
            complete_for=() if self.job.options.get("unattended") else tuple(self.reading.complete_for.items()),
        )
        return make_plan(stage, terms, self.progress.advance)

    def _check(self, plan: Plan) -> None:
        """Refuses the plan, or attaches its rejected rows and says in the job's message why it must wait."""
        job, report = self.job, self.reading.report
        report.details["unshown"] = unshown_columns(plan.stage, self.summariser)
        if job.options.get("strict") and report.has("error", "warning"):
            raise Refused("The file has problems, and a strict import takes none.")
        check = check_may_preview if job.options.get("preview") else check_may_write
        check(job.user, plan.counts)
        report.details["memory"] = self.reading.memory
        if plan.stage.rejected != self._attached:
            if job.result:
                job.result.delete(save=False)
            if plan.stage.rejected:
                rows = self._read(self._new_reading())
                attach_rejected_rows(job, rows, plan.stage.rejected, is_package=self.bundle.is_package)
        job.message = self._reason_to_wait(plan)
        self._checked, self._attached = plan, plan.stage.rejected

    def finish(self, plan: Plan) -> None:
        job, report = self.job, self.reading.report
        if plan is not self._checked:
            self._check(plan)
        if job.message or job.options.get("preview"):
            report.details["fingerprint"] = plan.fingerprint()
            save_preview(plan, job)
            self._summarise_preview(plan)
            job.state = Job.State.PREVIEWED
        else:
            self._apply(plan)
            if summary := self.summariser and summarise(self.summariser, plan.stage):
                report.details["public"] = summary.as_json()
            job.state = Job.State.DONE
        # Saved with the data, so that the two agree whenever the process dies.
        job.report = report.as_json()
        job.finish()

    def _choose_format(self) -> Format:
        if named := self.job.options.get("format") or (self.source and self.source.format):
            return format_to_read(named)
        return detect_format(self.bundle, self.source.usual_format if self.source else "")

    def _new_reading(self) -> Reading:
        memory = (self.source.memory if self.source else {}) | self.job.options.get("memory", {}) | self.learnt
        return Reading(self.bundle, Report(), self.country, self.source, copy.deepcopy(memory), user=self.job.user)

    def _take_corrections(self) -> None:
        if pairs := self.job.options.get("map"):
            changed = read_corrections(pairs, self.format, self._new_reading())
            self.job.options["memory"] = corrected_memory(self.job, changed)
            del self.job.options["map"]
            self.reading = self._new_reading()

    def _read(self, reading: Reading) -> Iterator[Row]:
        assert self.format.read
        return split_rows(map(reading.placeholder_ids.rekey, self.format.read(reading)), self.country)

    def _stage(self) -> Stage:
        self.progress.step("Reading", 2, 50)
        namespace = self.source.namespace if self.source else self.job.pk
        spellings = ColumnFormats(self.country, timezone.get_default_timezone())
        for attempt in count():
            stage = Stage(namespace, spellings, self.reading.report, self.country, self.reading.placeholder_ids)
            stage.fill(self._read(self.reading), lambda: self.progress.advance(self.bundle.fraction_read()))
            # A late row can show that earlier dates or numbers were read the wrong way round, or that an id is none.
            is_respelt = not attempt and spellings.settle()
            if not (is_respelt or self.reading.placeholder_ids.learnt) or attempt == MOST_READINGS - 1:
                break
            self.learnt |= self.reading.placeholder_ids.learnt
            self.reading = self._new_reading()
        return stage

    def _is_complete(self, stage: Stage) -> bool:
        if not self.source or not (self.job.options.get("sync") or self.format.is_complete):
            return False
        if is_partial := self.reading.is_partial or self.job.options.get("partial"):
            stage.report.warn("The file is only a part of its source's list, so nothing was withdrawn.")
        return not is_partial

    def _reason_to_wait(self, plan: Plan) -> str:
        if self.job.options.get("preview"):
            return ""
        if approved := self.job.options.get("approved"):
            stale = "The data changed after the preview was made, so nothing was applied. This is the new preview."
            return "" if approved == plan.fingerprint() else stale
        if plan.terms.unattended and plan.withdrawn_share > MOST_WITHDRAWN_UNATTENDED:
            return f"This run would withdraw {plan.withdrawn_share:.0%} of the source's listings. It needs approval."
        return ""

    def _summarise_preview(self, plan: Plan) -> None:
        if not self.summariser:
            return
        self.progress.step("Working out what the public gets", 60, 99)
        with as_if_applied(plan):
            if summary := summarise(self.summariser, plan.stage):
                samples = sample_listings(self.summariser, summary)
                self.reading.report.details |= {"public": summary.as_json(), "samples": samples}

    def _apply(self, plan: Plan) -> None:
        job, progress = self.job, self.progress
        if self.source:
            remembered = {"memory": self.reading.memory, "usual_format": self.format.name}
            if not self.source.pk:
                self.source.save()
            Source.objects.filter(pk=self.source.pk).update(**remembered)
            job.source = self.source
        with changing(user=job.user, reason=f"Import of {job.input_name}", job=job):
            progress.step("Saving", 60, 75)
            apply_plan(plan, job, self.source.pk if self.source else None, progress.advance)
            progress.step("Publishing", 75, 99)
            expected = sum(counts["created"] + counts["updated"] for counts in plan.counts.values())
            batches = count(1)
            with sending_notices_to(lambda message, name: self.reading.report.warn(message, value=name)):
                publish_pending(lambda: progress.advance(next(batches) * 2000 / (expected + 2000)))
        progress.check()


def _load_place_tables(plan: Plan, country: str) -> None:
    """Publishing would otherwise load them under the lock, which takes a process some seconds."""
    for table in plan.stage.tables:
        if "latitude" in table.fields and plan.counts[table.name]["created"] >= MANY_PLACES:
            is_a_town("")
            # Any point loads the map of time zones.
            zone_for(1, 1)
            if is_us(country) and fetch_value(f"SELECT true FROM stage_{table.name} WHERE latitude IS NULL LIMIT 1"):
                towns_of("US")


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
