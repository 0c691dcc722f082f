from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from core.management.terminal import DataCommand
from waypost.backups.restoring import restore_backup


class Command(DataCommand):
    help = "Put a backup's database and uploaded files in place of this site's. The site may be running."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("path", metavar="PATH", type=Path, help="A file that `backup` wrote.")
        parser.add_argument("--replace", action="store_true", help="Needed if the site has data, all of which is lost.")

    def handle(self, *args: Any, path: Path, replace: bool, **options: Any) -> None:
        manifest = restore_backup(Path(path), replace=replace, say=lambda step: self.stderr.write(step, style_func=str))
        self.stdout.write(f"Restored the site as of {manifest.made_at}. Passwords are as they were then.")
