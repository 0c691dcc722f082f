from django.apps import AppConfig


class FeedsConfig(AppConfig):
    name = "feeds"
    verbose_name = "Volunteering"

    def ready(self) -> None:
        from core.curation.completeness.assessments import register_checklists
        from core.exchange.demo import register_demo
        from core.exchange.summaries import register_summariser
        from core.publishing.publishers import register_publisher
        from feeds import formats  # noqa: F401 - importing registers them
        from feeds.curation import completeness
        from feeds.curation.providers import register_curation
        from feeds.demo import load_feeds_demo
        from feeds.formats import import_rules  # noqa: F401 - importing registers them
        from feeds.formats.import_summary import FeedsSummariser
        from feeds.pages.sections import register_pages
        from feeds.publishing.publisher import FeedsPublisher

        register_publisher(FeedsPublisher())
        register_summariser(FeedsSummariser())
        register_checklists(completeness.OPPORTUNITIES, completeness.ORGANIZATIONS, completeness.REVIEWS)
        register_pages()
        register_curation()
        register_demo(load_feeds_demo)
