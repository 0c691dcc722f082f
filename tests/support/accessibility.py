"""axe, as the judge of a page in a browser."""

from axe_playwright_python.base import AXE_SCRIPT

WCAG_AA = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"]
# Handing axe's whole report to Python can take longer than making it.
RUN = """async ([within, options]) => (await axe.run(within || document, options)).violations.map(
    (each) => [each.id, each.nodes[0].html])"""


def violations(page, within=None, **options):
    """Each broken rule, with the first element that breaks it. `within` is a selector."""
    if not page.evaluate("'axe' in window"):
        page.evaluate(AXE_SCRIPT)
    return page.evaluate(RUN, [within, {"resultTypes": ["violations"], **options}])
