from django.apps import AppConfig


class DirectoryConfig(AppConfig):
    name = "directory"

    def ready(self) -> None:
        from core.curation.completeness.assessments import register_checklists
        from core.exchange.demo import register_demo
        from core.exchange.fetching.downloading import register_gatherer
        from core.exchange.summaries import register_summariser
        from core.publishing.publishers import register_publisher
        from core.search.words.thesaurus import register_kinds_of_help
        from directory import formats  # noqa: F401 - importing registers them
        from directory.confidential import imports  # noqa: F401
        from directory.curation import (
            completeness,
            duplicates,  # noqa: F401 - importing registers them
        )
        from directory.curation.providers import register_curation
        from directory.demo import load_directory_demo
        from directory.formats import import_rules  # noqa: F401 - importing registers them
        from directory.formats.hsds_api_pages import gather_pages
        from directory.formats.import_summary import DirectorySummariser
        from directory.pages.wiring import register_pages
        from directory.publishing.publisher import DirectoryPublisher

        register_publisher(DirectoryPublisher())
        register_summariser(DirectorySummariser())
        register_checklists(completeness.SERVICES, completeness.ORGANIZATIONS, completeness.LOCATIONS, version=2)
        register_kinds_of_help("service", "organization", "location", "taxonomy_term")
        register_gatherer(gather_pages)
        register_pages()
        register_curation()
        register_demo(load_directory_demo)
