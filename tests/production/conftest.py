import pytest


@pytest.fixture
def storage(settings, tmp_path):
    """An empty storage with no local paths. Gives the folder behind it."""
    bucket = {"BACKEND": "tests.support.servers.Bucket", "OPTIONS": {"folder": tmp_path / "bucket"}}
    settings.STORAGES = settings.STORAGES | {"default": bucket}
    return tmp_path / "bucket"
