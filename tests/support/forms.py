"""Fills in and sends an admin page's form as a browser would."""

import itertools
import re

import lxml.html
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from core.models import Change

_keys = itertools.count(1)


def admin_url(record, view="change"):
    """For a model, its `add` or `changelist` page."""
    meta = record._meta
    return reverse(
        f"admin:{meta.app_label}_{meta.model_name}_{view}", args=[] if isinstance(record, type) else [record.pk]
    )


def queries(client, url):
    with CaptureQueriesContext(connection) as captured:
        assert client.get(url).status_code == 200
    return len(captured)


def _values(root):
    for box in root.xpath(".//*[self::input or self::select or self::textarea][@name]"):
        if root.tag != "template" and box.xpath("ancestor::template"):
            continue
        if box.get("multiple") is not None:
            yield from ((box.get("name"), value) for value in box.xpath("option[@selected]/@value"))
            continue
        if box.tag == "textarea":
            value = (box.text or "").removeprefix("\n")
        elif box.tag == "select":
            value = (box.xpath("option[@selected]/@value") or box.xpath("option/@value") or [""])[0]
        elif box.get("type") == "checkbox":
            if box.get("checked") is None:
                continue
            value = box.get("value", "on")
        else:
            value = re.sub(r"[\r\n]", "", box.get("value", ""))
        yield box.get("name"), re.sub(r"\r\n?|\n", "\r\n", value)


def form_data(form):
    data = {}
    for name, value in _values(form):
        data.setdefault(name, []).append(value)
    return data


class AdminForm:
    def __init__(self, client, record, url=None):
        self.client = client
        self.url = url or admin_url(record, "add" if isinstance(record, type) else "change")
        response = client.get(self.url)
        assert response.status_code == 200
        self._form_id = f"{record._meta.model_name}_form"
        self._read(response)

    def _read(self, response):
        self.page = lxml.html.fromstring(response.text)
        self.data = form_data(self.page.get_element_by_id(self._form_id))

    def fill(self, prefix="", **values):
        for name, value in values.items():
            self.data["-".join(filter(None, [prefix, name]))] = value if isinstance(value, list) else [str(value)]
        return self

    def add(self, rows, kind, **values):
        """Press a list's Add button, fill the row in and return its key."""
        key = f"new{next(_keys)}"
        for name, value in _values(self.page.get_element_by_id(f"blank-{kind}")):
            name = name.replace("__set__", rows).replace("__key__", key)
            self.data.setdefault(name, []).append(value.replace("__key__", key))
        self.fill(f"{rows}-{key}", **values)
        return key

    def _send(self):
        last = Change.objects.order_by("pk").values_list("pk", flat=True).last() or 0
        response = self.client.post(self.url, self.data)
        errors = []
        if response.status_code == 200:
            errors = [each.text_content() for each in lxml.html.fromstring(response.text).find_class("errorlist")]
            errors += response.context["adminform"].form.non_field_errors()
        return response, " ".join(errors), list(Change.objects.filter(pk__gt=last))

    def save(self):
        """The changes that it made."""
        response, errors, changes = self._send()
        assert response.status_code == 302, errors
        return changes

    def refused(self):
        """The errors shown."""
        response, errors, changes = self._send()
        assert (response.status_code, changes) == (200, [])
        return errors

    def again(self):
        """The form that comes back refused, as it then stands."""
        response = self.client.post(self.url, self.data)
        assert response.status_code == 200
        self._read(response)
        return self
