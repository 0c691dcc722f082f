"""The manual's links, pictures and names of source files lead somewhere."""

import re
from functools import cache
from urllib.parse import unquote, urlsplit

import pytest
from markdown_it import MarkdownIt

from tests.support.shared import ROOT

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])
PACKAGES = "waypost|core|directory|catalog|feeds|tests|benchmarks"
PATH = re.compile(rf"(?:{PACKAGES}|templates|static|deploy|docs|\.ci)/[\w./*@-]*")
# Django's permissions, such as directory.change_service, look like modules.
DOTTED_NAME = re.compile(rf"((?:{PACKAGES})(?:\.(?!(?:add|change|delete|view)_)\w+)+)(?:\(.*\))?")

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


@cache
def blocks(page):
    return MarkdownIt().enable("table").parse(page.read_text("utf-8"))


def inline(page, *types):
    return [token for block in blocks(page) for token in block.children or [] if token.type in types]


def anchors(page):
    """As GitHub makes them from headings."""
    headings = [blocks(page)[at + 1].content for at, block in enumerate(blocks(page)) if block.type == "heading_open"]
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def leads_somewhere(page, address):
    parts = urlsplit(address)
    if parts.scheme:
        return True
    target = (page.parent / unquote(parts.path)).resolve() if parts.path else page
    if not (target.is_relative_to(ROOT) and target.exists()):
        return False
    return not parts.fragment or unquote(parts.fragment) in anchors(target)


def is_defined(dotted_name):
    """Reads the files, because an import would also accept a name that has moved."""
    path = ROOT.joinpath(*dotted_name.split("."))
    if path.with_suffix(".py").exists() or (path / "__init__.py").exists():
        return True
    modules = [each for each in (path.parent.with_suffix(".py"), path.parent / "__init__.py") if each.exists()]
    return any(re.search(rf"^(def |class )?{path.name}\b", each.read_text("utf-8"), re.M) for each in modules)


@each_page
def test_links_and_pictures_resolve(page):
    addresses = [token.attrs.get("href") or token.attrs["src"] for token in inline(page, "link_open", "image")]
    assert [address for address in addresses if not leads_somewhere(page, address)] == []


@each_page
def test_source_that_is_named_exists(page):
    spans = [token.content for token in inline(page, "code_inline")]
    assert [span for span in spans if PATH.fullmatch(span) and not any(ROOT.glob(span.rstrip("/")))] == []
    assert [name[1] for name in map(DOTTED_NAME.fullmatch, spans) if name and not is_defined(name[1])] == []
