"""What makes two organizations, locations or services the same, and how their fields merge."""

from core.curation.duplicates.rules import register_duplicate_rules
from directory.curation.duplicates.locations import Locations
from directory.curation.duplicates.organizations import Organizations
from directory.curation.duplicates.services import Services

register_duplicate_rules(Organizations(), Locations(), Services())
