"""The admin's job pages, driven as a browser would, with the test standing in for the worker."""

import lxml.html
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from core.exchange.jobs import run_queued
from core.exchange.models import Job

SHEET = "Organization,Service,Description,Phone\nAlder Street Mission,Food pantry,Groceries,(212) 555-0101\n"


def job_url(action, *jobs):
    return reverse(f"admin:core_job_{action}", args=[job.pk for job in jobs])


def words(response):
    """A page's text as a reader sees it."""
    assert response.status_code == 200
    page = lxml.html.fromstring(response.text)
    return " ".join(" ".join(page.xpath("//*[@id='main']//text()[not(parent::script)]")).split())


def started(response):
    assert response.status_code == 302, words(response)
    return Job.objects.get(pk=response.url.split("/")[-3])


def work(job):
    run_queued(str(job.pk))
    job.refresh_from_db()
    return job


def upload(client, content=SHEET, name="pantries.csv", url=None, **fields):
    file = SimpleUploadedFile(name, content if isinstance(content, bytes) else content.encode())
    return work(started(client.post(url or job_url("import"), {"file": file, **fields})))


def apply(client, job):
    return work(started(client.post(job_url("apply", job), {"fingerprint": job.report["fingerprint"]})))


def downloaded(client, job):
    return client.get(job_url("download", job)).getvalue()
