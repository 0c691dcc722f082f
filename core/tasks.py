from celery import shared_task

from core.exchange import downloads, jobs
from core.exchange.fetching import sources
from core.publishing.refresh import publish_pending
from core.search import counting
from core.site.rate_limits import forget_old_counts


@shared_task
def run_job(job_id: str) -> None:
    jobs.run_queued(job_id)


@shared_task
def recover_jobs() -> None:
    jobs.recover_jobs()


@shared_task
def prepare_downloads() -> None:
    publish_pending()
    downloads.prepare_downloads()


@shared_task
def fetch_due_sources() -> None:
    sources.fetch_due_sources()


@shared_task
def forget_old_searches() -> None:
    counting.forget_old_searches()


@shared_task
def forget_rate_counts() -> None:
    forget_old_counts()
