"""The datapackage.json of an export."""

from typing import Any

from directory.formats.hsds_standard import Field, Resource

# Our property of a column whose cells are JSON, since its values are not all texts.
JSON_CELLS = {"contentMediaType": "application/json"}
_STRING_FORMATS = ("uuid", "uri", "email")


def describe_package(resources: list[dict[str, Any]]) -> dict[str, Any]:
    return {
        "name": "human_services_data",
        "title": "Services directory in the Human Services Data Specification 3.1",
        "profile": "tabular-data-package",
        "resources": resources,
    }


def describe_resource(resource: Resource, fields: list[Field]) -> dict[str, Any]:
    schema: dict[str, Any] = {"primaryKey": "id", "fields": [_describe_field(field) for field in fields]}
    if keys := [field for field in fields if field.target]:
        schema["foreignKeys"] = [
            {"fields": key.name, "reference": {"resource": key.target, "fields": "id"}} for key in keys
        ]
    return {
        "name": resource.name,
        "path": resource.file_name,
        "profile": "tabular-data-resource",
        "format": "csv",
        "mediatype": "text/csv",
        "encoding": "utf-8",
        # Stated, so that tools do not guess it from the first rows.
        "dialect": {"delimiter": ",", "quoteChar": '"', "doubleQuote": True, "skipInitialSpace": False},
        "schema": schema,
    }


def json_columns(described: dict[str, Any]) -> list[str]:
    """The columns that a descriptor's entry, which may be anyone's, marks as holding JSON."""
    schema = described.get("schema")
    fields = schema.get("fields") if isinstance(schema, dict) else None
    return [
        str(field.get("name"))
        for field in (fields if isinstance(fields, list) else ())
        if isinstance(field, dict) and JSON_CELLS.items() <= field.items()
    ]


def _describe_field(field: Field) -> dict[str, Any]:
    described: dict[str, Any] = {"name": field.name, "type": "string"}
    if field.kind in _STRING_FORMATS:
        described["format"] = field.kind
    elif field.kind == "json":
        described |= JSON_CELLS
    elif field.kind != "text":
        described["type"] = field.kind
    constraints = {"required": field.required_in_table, "unique": field.name == "id", "enum": list(field.choices)}
    if constraints := {name: value for name, value in constraints.items() if value}:
        described["constraints"] = constraints
    return described
