import gc
from typing import Any

from django.apps import AppConfig
from django.contrib.admin import apps as admin_apps
from django.core import checks
from django.db.backends.signals import connection_created
from django.db.models.signals import post_migrate


class CoreConfig(AppConfig):
    name = "core"
    verbose_name = "Site"
    default = True

    def ready(self) -> None:
        from core.curation.undo_import import run_undo
        from core.curation.verification.verified_dates import has_been_verified
        from core.exchange.erasure.erase import erase_from_job
        from core.exchange.fetching.sources import note_run
        from core.exchange.formats import register_format
        from core.exchange.jobs import HANDLERS, job_ended
        from core.exchange.loading.comparing import VERIFICATION_CHECKS
        from core.exchange.models import Job
        from core.exchange.table_files import TO_READ, TO_WRITE
        from core.history.triggers import install_triggers
        from core.storage import check_storage

        # Imports and exports hold batches of many small objects, which the default of 700 walks over and over.
        gc.set_threshold(50_000)
        post_migrate.connect(install_triggers, sender=self)
        # All that exchange needs of curation, the layer above it.
        HANDLERS[Job.Kind.UNDO] = run_undo
        VERIFICATION_CHECKS.append(has_been_verified)
        job_ended.connect(erase_from_job)
        job_ended.connect(note_run)
        connection_created.connect(_turn_off_jit)
        register_format(TO_READ, *TO_WRITE)
        checks.register(check_storage, checks.Tags.files, deploy=True)


class AdminConfig(admin_apps.AdminConfig):
    default = False
    default_site = "core.admin.site.AdminSite"


def _turn_off_jit(connection: Any, **kwargs: Any) -> None:
    """Compiling a search or an import's statement takes longer than running it."""
    connection.connection.execute("SET jit = off")
