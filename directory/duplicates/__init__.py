"""What makes two organizations, locations or services the same, and how their fields merge."""

from core.curation.duplicates.rules import register_duplicate_rules
from directory.duplicates.locations import Locations
from directory.duplicates.organizations import Organizations
from directory.duplicates.services import Services

register_duplicate_rules(Organizations(), Locations(), Services())
