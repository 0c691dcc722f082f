from typing import Any

from django.contrib.postgres.fields import ArrayField
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse

from core.fields import email_address, line, one_of, text, web_address
from core.records import Record, alphabetical
from feeds.models.bases import AddressFields, Provided

# Footprint's codes for a number of people.
UNLIMITED = -999
UNKNOWN = -8888


class Sex(models.TextChoices):
    NEITHER = "Neither", "Anyone"
    FEMALE = "Female", "Women only"
    MALE = "Male", "Men only"


def _tags(label: str, help_text: str) -> Any:
    return ArrayField(models.CharField(), verbose_name=label, default=list, blank=True, help_text=help_text)


class Opportunity(Provided):
    title = line("title", required=True)
    abstract = text("summary", "A sentence or two for search results.")
    description = text("description")
    skills = text("skills needed")
    categories = _tags("causes", "Such as Hunger or Environment.")
    audiences = _tags("good for", "Such as Teens or Groups.")
    volunteers_needed = models.IntegerField(default=UNKNOWN)
    rsvp_count = models.IntegerField("signed up", default=UNKNOWN)
    minimum_age = models.PositiveSmallIntegerField(null=True, blank=True, validators=[MaxValueValidator(120)])
    sex_restricted_to = models.CharField("open to", choices=Sex.choices, default=Sex.NEITHER.value)
    language = models.CharField(default="English")
    paid = models.BooleanField("volunteers are paid", default=False)
    micro = models.BooleanField("a quick task", default=False, help_text="Done in minutes, from anywhere.")
    self_directed = models.BooleanField("a do-it-yourself project", default=False)
    contact_name = line("contact name", "The contact is public.")
    contact_phone = line("contact phone")
    contact_email = email_address("contact e-mail")
    detail_url = web_address("page for signing up")
    last_updated = models.DateTimeField("updated at the provider", null=True, blank=True, editable=False)
    last_updated_zone = line("zone of the update", editable=False)
    expires = models.DateTimeField(
        "stop advertising", null=True, blank=True, help_text="Leave empty to show it until its last date."
    )
    expires_zone = line("zone of the expiry", editable=False)

    essential = ("title",)
    synonyms = {
        "sex_restricted_to": {
            **dict.fromkeys(("none", "no", "both", "either", "any", "all"), Sex.NEITHER.value),
            **dict.fromkeys(("f", "women", "females"), Sex.FEMALE.value),
            **dict.fromkeys(("m", "men", "males"), Sex.MALE.value),
        }
    }

    class Meta(Provided.Meta):
        verbose_name_plural = "opportunities"
        constraints = [*Provided.Meta.constraints, one_of("sex_restricted_to", Sex, "feeds_opportunity_sex")]
        indexes = [models.Index(*alphabetical("title"), name="feeds_opportunity_title")]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("opportunity", args=[self.pk])


class Role(models.TextChoices):
    SPONSOR = "sponsor", "Sponsor"
    HUB = "hub", "Volunteer hub"


class Affiliation(Record):
    """An organization's part in an opportunity. It has no organization when a feed names one that it lacks."""

    table = "opportunity_organization"

    opportunity = models.ForeignKey(Opportunity, on_delete=models.CASCADE, related_name="affiliations")
    organization = models.ForeignKey(
        "feeds.FeedOrganization", null=True, on_delete=models.CASCADE, related_name="affiliations"
    )
    role = models.CharField(choices=Role.choices, default=Role.SPONSOR.value)
    # Part of the content, so that a feed which reorders its sponsors is followed.
    rank = models.PositiveIntegerField("order", default=0)

    owners = ("opportunity",)
    distinguishing = ("role",)

    class Meta:
        verbose_name = "sponsor or hub"
        verbose_name_plural = "sponsors and hubs"
        ordering = ["rank", "position"]
        constraints = [one_of("role", Role, "feeds_affiliation_role")]

    def __str__(self) -> str:
        return str(self.organization or "An organization that the feed does not describe")


class Venue(Record, AddressFields):
    table = "opportunity_location"

    opportunity = models.ForeignKey(Opportunity, on_delete=models.CASCADE, related_name="venues")
    rank = models.PositiveIntegerField("order", default=0)

    owners = ("opportunity",)
    distinguishing = ("city",)

    class Meta:
        verbose_name = "place"
        ordering = ["rank", "position"]

    def __str__(self) -> str:
        parts = (self.place_name, self.street_1, self.city, self.region)
        return "Online or from home" if self.virtual else ", ".join(filter(None, parts)) or self.country or "Place"


class Review(Provided):
    organization = models.ForeignKey(
        "feeds.FeedOrganization", null=True, blank=True, on_delete=models.CASCADE, related_name="reviews"
    )
    opportunity = models.ForeignKey(
        Opportunity, null=True, blank=True, on_delete=models.CASCADE, related_name="reviews"
    )
    rating = models.FloatField(null=True, blank=True)
    rating_maximum = models.FloatField("out of", null=True, blank=True, validators=[MinValueValidator(0)])
    text = text("text")
    reviewer_name = line("reviewer")
    reviewer_id = line("reviewer's id")
    reviewer_role = line("reviewer's role")
    last_updated = models.DateTimeField("written", null=True, blank=True)
    last_updated_zone = line("zone of the update", editable=False)

    def __str__(self) -> str:
        return f"Review by {self.reviewer_name}" if self.reviewer_name else "Review"
