"""A row with no id is keyed by its address, so its public id would confirm a guess at a confidential one."""

from django.utils.crypto import salted_hmac

from core.exchange.formats import Reading
from core.history.models import IdChange, Tombstone
from core.identity import id_from_key
from core.schema import tables
from directory.confidential.public_ids import SECRET_KEYS

# Ids are derived with it, so it stays as it was released.
_SALT = "directory.formats.sheet.veiling"


class ConfidentialKeys:
    """Swaps such keys for ones that only this site can work out."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        # The source remembers them, so that the ids outlast the mark in the file and a new SECRET_KEY.
        self._secret_keys: dict[str, str] = reading.memory.get(SECRET_KEYS, {})
        # The plain keys of the confidential places.
        self.places: set[str] = set()
        # Whether any row's key has come from its address.
        self.is_needed = False

    def over(self, table: str, key: str, place: str) -> str:
        """The key to use for a record whose plain key comes from that place's address."""
        self.is_needed = True
        if key not in self._secret_keys and place and place in self.places and not self._is_known(table, key):
            self._secret_keys[key] = salted_hmac(_SALT, key, algorithm="sha256").hexdigest()[:20]
            self._reading.memory[SECRET_KEYS] = self._secret_keys
        return self._secret_keys.get(key, key)

    def _is_known(self, table: str, key: str) -> bool:
        """A stored record keeps its id. With a new one, the old would stay public beside it."""
        if not (source := self._reading.source):
            return False
        record_id = id_from_key(source.namespace, table, key)
        return (
            tables()[table].model._default_manager.filter(pk=record_id).exists()
            or Tombstone.objects.filter(table=table, record_id=record_id).exists()
            or IdChange.objects.filter(old_id=record_id).exists()
        )
