from django.core.exceptions import ValidationError
from django.db import models

from core.fields import any_uri, line, text
from core.records import Record
from directory.models.links import reference


class Taxonomy(Record):
    """A list of categories, such as Open Eligibility."""

    name = line("name", required=True)
    description = text("description")
    uri = any_uri("web address")
    version = line("version")

    essential = ("name",)

    class Meta:
        verbose_name = "category list"

    def __str__(self) -> str:
        return self.name


class TaxonomyTerm(Record):
    # Null and not empty when missing, so that the unique constraint can be deferred and two codes swapped.
    code = models.CharField(null=True, blank=True, help_text="Its code in the list, if it has one.")  # noqa: DJ001
    name = line("name", required=True)
    description = text("description")
    parent = reference("TaxonomyTerm", "children", verbose_name="part of")
    # HSDS calls this `taxonomy`, beside the link `taxonomy_id`.
    taxonomy_name = line("list's name", "For a category whose list is not kept on this site.")
    language = line("language", "Its ISO 639 code, such as en.")
    taxonomy = reference("Taxonomy", "terms", verbose_name="list")
    term_uri = any_uri("web address")

    essential = ("name",)
    standard_names = {"taxonomy_name": "taxonomy"}

    class Meta:
        verbose_name = "category"
        verbose_name_plural = "categories"
        constraints = [
            models.UniqueConstraint(
                fields=["taxonomy", "code"],
                name="directory_taxonomyterm_code",
                deferrable=models.Deferrable.DEFERRED,
            )
        ]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        seen, ancestor = set(), self.parent
        while ancestor is not None and ancestor.pk not in seen:
            if ancestor.pk == self.pk:
                raise ValidationError({"parent": "A category cannot be part of itself."})
            seen.add(ancestor.pk)
            ancestor = ancestor.parent


class Attribute(Record):
    """A category or other label on a record of any table."""

    link_id = models.UUIDField(db_index=True)
    link_entity = line("kind of record", required=True)
    taxonomy_term = models.ForeignKey(
        TaxonomyTerm, null=True, blank=True, on_delete=models.CASCADE, related_name="attributes"
    )
    link_type = line("what it describes", "Such as eligibility. Empty for what the service is.")
    value = line("value")
    label = line("label")

    loose_owner = ("link_id", "link_entity")

    class Meta:
        verbose_name = "category link"

    def __str__(self) -> str:
        return self.label or self.value or str(self.taxonomy_term or "Attribute")
