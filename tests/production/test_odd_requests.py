"""Requests that tools send and people do not."""

import re


def test_every_api_path_answers_options(db, client):
    paths = client.get("/api/openapi.json").json()["paths"]
    answers = {path: client.options(re.sub(r"\{\w+\}", "1", path)).status_code for path in paths}
    assert "/api/hsds/v3/services" in answers
    assert answers == dict.fromkeys(paths, 200)
