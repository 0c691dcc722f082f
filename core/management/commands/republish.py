from typing import Any

from core.management.terminal import DataCommand
from core.publishing.refresh import republish


class Command(DataCommand):
    help = "Build the published view again from the tables."

    def handle(self, *args: Any, **options: Any) -> None:
        republish()
