from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from core.fields import line, text
from core.records import Listing


class Provided(Listing):
    """A listing that a provider's feed can bring. One with no feed is the site's own."""

    feed = models.ForeignKey(
        "feeds.Feed", null=True, blank=True, editable=False, on_delete=models.PROTECT, related_name="%(class)s_set"
    )
    # Unlike `source_key`, it travels with the listing through our exports.
    given_id = line("id at the provider", editable=False)

    class Meta(Listing.Meta):
        abstract = True


class AddressFields(models.Model):
    virtual = models.BooleanField("online or from home", default=False)
    place_name = line("name of the place")
    street_1 = line("street address")
    street_2 = line("second line")
    street_3 = line("third line")
    city = line("town")
    region = line("state", "With no street and no town, the whole state is meant.")
    postal_code = line("ZIP or postal code")
    country = line("country", "With nothing else, the whole country is meant.")
    latitude = models.FloatField(null=True, blank=True, validators=[MinValueValidator(-90), MaxValueValidator(90)])
    longitude = models.FloatField(null=True, blank=True, validators=[MinValueValidator(-180), MaxValueValidator(180)])
    directions = text("directions")

    class Meta:
        abstract = True


PLACE_COLUMNS = tuple(field.name for field in AddressFields._meta.fields)
