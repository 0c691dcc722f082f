"""Django's inline rows, made to outlive the removal of one of them by someone else."""

from typing import Any

from django.forms.models import BaseInlineFormSet
from django.http import QueryDict

from core.identity import as_uuid


class ConcurrentInlineFormSet(BaseInlineFormSet):
    """A row whose record has gone is dropped, or becomes a new row if its user typed into it."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.is_bound and self.management_form.is_valid():
            self._renumber()

    def _renumber(self) -> None:
        stored = {str(row.pk) for row in self.get_queryset()}
        numbers = range(self.total_form_count())
        ids = {number: as_uuid(self.data.get(f"{self.add_prefix(number)}-id", "")) for number in numbers}
        if not (lost := [number for number in numbers if ids[number] and ids[number] not in stored]):
            return
        kept = [number for number in numbers if ids[number] in stored]
        new = [number for number in numbers if not ids[number]]
        revived = [number for number in lost if self._was_typed_into(number, ids[number])]
        data = QueryDict(mutable=True)
        for name, values in self.data.lists():  # type: ignore[attr-defined]
            number, _, field = name.removeprefix(f"{self.prefix}-").partition("-")
            if not (name.startswith(f"{self.prefix}-") and number.isdecimal()):
                data.setlist(name, values)
            elif int(number) in (order := kept + new + revived) and not (field == "id" and int(number) in revived):
                data.setlist(f"{self.add_prefix(order.index(int(number)))}-{field}", values)
        data[f"{self.prefix}-INITIAL_FORMS"] = str(len(kept))
        data[f"{self.prefix}-TOTAL_FORMS"] = str(len(kept + new + revived))
        self.data = data
        del self.management_form

    def _was_typed_into(self, number: int, record_id: str) -> bool:
        row: Any = self.form(self.data, prefix=self.add_prefix(number))
        return not self.data.get(row.add_prefix("DELETE")) and row.differs_from_shown(record_id)
