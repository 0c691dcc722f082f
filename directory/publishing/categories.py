"""Which categories and category lists are withheld. Their names can tell what a draft is about."""

from collections.abc import Callable, Iterable
from typing import Any

from core.history.record_changes import changes_that_linked_to
from core.schema import Table, tables
from core.sql import among, fetch_all, fetch_set, id_array
from directory.models import Attribute

# Whether a row is withheld, given its id and its links.
IsHidden = Callable[[Table, dict[str, Any]], bool]


def hidden_categories(hidden: dict[str, set[str]], is_hidden: IsHidden) -> dict[str, set[str]]:
    """A category is public if a public record has it or one below it, and withheld if only other records do.

    One that nothing uses is public as a part of its list, unless it is below a withheld one or `_kept_back`.
    """
    terms = fetch_all(
        """SELECT id::text, parent_id::text, taxonomy_id::text,
                  (SELECT true FROM directory_attribute WHERE taxonomy_term_id = t.id LIMIT 1),
                  (SELECT true FROM directory_attribute WHERE taxonomy_term_id = t.id
                   AND link_entity = ANY(%s) AND link_id <> ALL(%s::uuid[]) LIMIT 1)
           FROM directory_taxonomyterm t""",
        [list(hidden), id_array(each for ids in hidden.values() for each in ids)],
    )
    parents = {term: parent for term, parent, *_ in terms}
    used = {term for term, *_, is_used, _ in terms if is_used}
    public = {term for term, *_, is_public in terms if is_public}
    public = _with_ancestors(public | _on_public_parts(used - public, hidden, is_hidden), parents)

    shown = fetch_set("SELECT record_id::text FROM core_published WHERE kind IN ('taxonomy', 'taxonomy_term')")
    unused = parents.keys() - used - public
    secret = (used - public) | _kept_back(unused - shown)
    unused -= _with_ancestors(used - public, parents) | (_with_ancestors(secret, parents) - shown)
    public |= _with_ancestors({term for term in unused if not _with_ancestors([term], parents) & secret}, parents)

    lists = fetch_set("SELECT id::text FROM directory_taxonomy")
    empty = lists - {its_list for _, _, its_list, *_ in terms}
    public_lists = {its_list for term, _, its_list, *_ in terms if term in public} | empty
    return {"taxonomy_term": parents.keys() - public, "taxonomy": (lists - public_lists) | _kept_back(empty - shown)}


def _with_ancestors(terms: Iterable[str], parents: dict[str, str]) -> set[str]:
    found: set[str] = set()
    for start in terms:
        term: str | None = start
        while term and term not in found:
            found.add(term)
            term = parents.get(term)
    return found


def _on_public_parts(terms: set[str], hidden: dict[str, set[str]], is_hidden: IsHidden) -> set[str]:
    """Those that a public address, price or the like has. Few sites classify such parts."""
    found = set()
    labels = Attribute.objects.filter(among(terms, "taxonomy_term")).exclude(link_entity__in=list(hidden))
    for name in tables().keys() & set(labels.values_list("link_entity", flat=True).distinct()):
        table = tables()[name]
        links = ", ".join(f"{column}::text" for column in ("t.id", *(f"t.{link.column}" for link in table.owners)))
        for term, *ids in fetch_all(
            f"""SELECT a.taxonomy_term_id::text, {links} FROM directory_attribute a
                JOIN {table.sql} t ON t.id = a.link_id WHERE a.taxonomy_term_id = ANY(%s::uuid[])""",
            [id_array(terms)],
        ):
            row = dict(zip(("id", *(link.column for link in table.owners)), ids, strict=True))
            has_public_owner = any(owner_id not in hidden.get(owner, ()) for owner, owner_id in table.owners_of(row))
            if has_public_owner and not is_hidden(table, row):
                found.add(term)
    return found


def _kept_back(unused: set[str]) -> set[str]:
    """Of those that nothing uses and that are not on the site, the ones that wait for a public use.

    One that is entered on a form is usually meant for a draft that is not saved yet. One that has lost its last
    use was withheld until then, and deleting a draft must not publish its category.
    """
    if not unused:
        return set()
    # The latest, since an import that was undone and made again starts afresh.
    creations = fetch_all(
        """SELECT DISTINCT ON (record_id) record_id::text, c.id, s.user_name <> '' AND s.job_id IS NULL
           FROM core_change c JOIN core_changeset s ON s.id = c.change_set_id
           WHERE record_id = ANY(%s::uuid[]) AND action = 'create' ORDER BY record_id, c.id DESC""",
        [id_array(unused)],
    )
    created = {record_id: number for record_id, number, _ in creations}
    return {record_id for record_id, _, is_typed in creations if is_typed} | {
        target
        for number, before in changes_that_linked_to(unused).values_list("pk", "before")
        for column, target in (before or {}).items()
        if column.endswith("_id") and target in unused and number > created.get(target, 0)
    }
