from django.apps import AppConfig


class DirectoryConfig(AppConfig):
    name = "directory"

    def ready(self) -> None:
        from core.exchange.fetching.downloading import register_gatherer
        from core.publishing.publishers import register_publisher
        from directory import formats, rules  # noqa: F401 - importing registers them
        from directory.api.gathering import gather_pages
        from directory.pages.wiring import register_pages
        from directory.publishing.publisher import DirectoryPublisher

        register_publisher(DirectoryPublisher())
        register_gatherer(gather_pages)
        register_pages()
