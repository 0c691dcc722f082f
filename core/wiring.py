"""All that `core` adds to the site. `register` is called once, at start-up."""

import gc
from typing import Any

from django.apps import AppConfig
from django.contrib.auth.models import Group
from django.contrib.auth.signals import user_logged_in
from django.core import checks
from django.core.signals import request_finished, request_started
from django.db.backends.signals import connection_created
from django.db.models.signals import post_migrate

from core.admin import erasures, home, languages
from core.admin.change_sets import CHANGES
from core.admin.duplicates.access import LIST
from core.admin.navigation import Item, add_to_sidebar
from core.admin.sign_in_settings import is_administrator
from core.admin.translation_form import LIST as TRANSLATIONS
from core.admin.translations import has_translations
from core.admin.verification import may_see_due
from core.curation.bulk.actions import register_bulk_actions
from core.curation.bulk.publication import Publish, ReturnToDraft, Withdraw
from core.curation.bulk.running import run_job, run_publishing_job
from core.curation.duplicates.decisions import run_decision_job
from core.curation.duplicates.pairs import mergeable_tables
from core.curation.links.models import LinkCheck
from core.curation.reports.models import ReportFigure
from core.curation.review.decisions import may_review
from core.curation.translations.models import TranslationSettings
from core.curation.undo_import import run_undo
from core.curation.verification.due import has_been_verified
from core.curation.verification.models import VerificationSettings
from core.exchange.erasure.erase import erase_from_job
from core.exchange.fetching.sources import note_run
from core.exchange.formats import register_format
from core.exchange.geocoding.typed_streets import find_typed_street
from core.exchange.jobs import HANDLERS, job_ended
from core.exchange.loading.comparing import VERIFICATION_CHECKS
from core.exchange.models import Conflict, Job, Source
from core.exchange.progress import Progress
from core.exchange.table_files import SHEETS, TO_READ, TO_WRITE
from core.history.triggers import install_triggers
from core.per_request import forget_answers
from core.publishing.models import ExtensionField
from core.schema import tables
from core.search.models import LocalName, SearchCount, ThesaurusEntry
from core.search.street_lookup import STREET_FINDERS
from core.security.sessions import start_session
from core.site_settings.models import SiteSettings, forget_settings
from core.site_settings.outside_services import OutsideServiceSettings
from core.storage import check_storage
from core.translations.fields import register_translatable
from core.users import User, needs_review


def register(app: AppConfig) -> None:
    # Imports and exports hold batches of many small objects, which the default of 700 walks over and over.
    gc.set_threshold(50_000)
    post_migrate.connect(install_triggers, sender=app)
    # All that exchange needs of curation, the layer above it.
    HANDLERS[Job.Kind.UNDO] = run_undo
    HANDLERS[Job.Kind.BULK] = _run_bulk_job
    VERIFICATION_CHECKS.append(has_been_verified)
    STREET_FINDERS.append(find_typed_street)
    job_ended.connect(erase_from_job)
    job_ended.connect(note_run)
    connection_created.connect(_turn_off_jit)
    user_logged_in.connect(start_session)
    request_started.connect(forget_settings)
    request_finished.connect(forget_settings)
    request_started.connect(forget_answers)
    request_finished.connect(forget_answers)
    register_format(TO_READ, *SHEETS, *TO_WRITE)
    checks.register(check_storage, checks.Tags.files, deploy=True)
    for table in tables().values():
        if table.is_listing:
            register_bulk_actions(table.model, Publish, Withdraw, ReturnToDraft)
    register_translatable(SiteSettings, "emergency_notice tagline", optional="tagline")
    _fill_sidebar()


def _fill_sidebar() -> None:
    add_to_sidebar(
        "",
        Item("Dashboard", "home", "admin:index"),
        Item("Duplicates", "join_inner", LIST, lambda user: bool(mergeable_tables(user))),
        Item("Due for verification", "verified", "admin:core_verification_changelist", may_see_due),
        Item("Suggestions", "rate_review", "admin:core_suggestion_changelist", may_review),
        Item("Your changes", "rate_review", "admin:core_suggestion_changelist", needs_review),
        Item("Translations", "translate", TRANSLATIONS, has_translations),
        Item.for_model(LinkCheck, "link_off"),
        Item.for_model(ReportFigure, "bar_chart"),
        order=0,
    )
    add_to_sidebar(
        "Import and export",
        home.IMPORT,
        home.EXPORT,
        home.CHECK,
        Item("Jobs", "history", "admin:core_job_changelist"),
        Item.for_model(Conflict, "compare_arrows"),
        Item.for_model(Source, "cloud_sync"),
        Item.for_model(ExtensionField, "view_column"),
        order=80,
    )
    add_to_sidebar(
        "Site",
        Item("Erase a value", "ink_eraser", erasures.PAGE, erasures.may_erase),
        CHANGES,
        home.DELETED,
        home.SETTINGS,
        Item("Languages", "translate", languages.PAGE, languages.PERMISSION),
        Item.for_model(ThesaurusEntry, "manage_search", "Search words"),
        Item.for_model(LocalName, "pin_drop", "Place names"),
        Item.for_model(User, "person"),
        Item.for_model(Group, "group"),
        Item("Sign-in settings", "lock", "admin:core_signinsettings_changelist", is_administrator),
        Item.for_model(SearchCount, "query_stats", "Searches"),
        Item.for_model(VerificationSettings, "event_repeat"),
        Item.for_model(OutsideServiceSettings, "public"),
        Item.for_model(TranslationSettings, "language"),
        order=90,
    )


def _turn_off_jit(connection: Any, **kwargs: Any) -> None:
    """Compiling a search or an import's statement takes longer than running it."""
    connection.connection.execute("SET jit = off")


def _run_bulk_job(job: Job, progress: Progress) -> None:
    handlers = {"decision": run_decision_job, "publish": run_publishing_job}
    next((handler for option, handler in handlers.items() if option in job.options), run_job)(job, progress)
