import zipfile

import pytest


@pytest.fixture
def package(tmp_path):
    """Zips tables, given as text by their files' names without .csv."""

    def make(**files):
        path = tmp_path / "county.zip"
        with zipfile.ZipFile(path, "w") as archive:
            for name, text in files.items():
                archive.writestr(f"{name}.csv", text)
        return path

    return make
