"""The folder in which a site keeps its database, files and secret key."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path

import platformdirs
from django.core.exceptions import ImproperlyConfigured


def find_home() -> Path:
    if chosen := os.environ.get("WAYPOST_HOME"):
        return Path(chosen).expanduser().resolve()
    checkout = Path(__file__).resolve().parent.parent
    if (checkout / "manage.py").exists() and (checkout / "pyproject.toml").exists():
        return checkout / "var"
    return platformdirs.user_data_path("waypost")


def private_folder(path: Path) -> Path:
    try:
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise ImproperlyConfigured(
            f"{path} cannot be created ({error.strerror}). Set WAYPOST_HOME to a folder you can write to."
        ) from error
    return path


def kept_secret_key(home: Path) -> str:
    path = private_folder(home) / "secret-key"
    if not path.exists():
        # Linking a finished file lets processes that start together agree on one key.
        with tempfile.NamedTemporaryFile("w", dir=home) as draft:
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            with suppress(FileExistsError):
                os.link(draft.name, path)
    return path.read_text().strip()
