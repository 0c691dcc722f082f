from types import SimpleNamespace

import pytest

from tests.conftest import pytest_sessionfinish
from tests.support.shared import shared


@pytest.mark.parametrize(
    ("has_folder", "skipping", "status"),
    [
        (False, lambda: shared("specs/feed.xsd"), pytest.ExitCode.OK),
        (True, lambda: shared("specs/feed.xsd"), pytest.ExitCode.TESTS_FAILED),
        (False, lambda: pytest.skip("No browser"), pytest.ExitCode.TESTS_FAILED),
        (True, lambda: pytest.skip("No browser"), pytest.ExitCode.TESTS_FAILED),
    ],
)
def test_only_the_absence_of_the_whole_folder_excuses_a_skip(
    request, monkeypatch, tmp_path, has_folder, skipping, status
):
    monkeypatch.setenv("FAIL_ON_SKIP", "1")
    monkeypatch.setattr("tests.support.shared.SHARED", tmp_path if has_folder else tmp_path / "absent")
    report = pytest.TestReport.from_item_and_call(request.node, pytest.CallInfo.from_call(skipping, "call"))
    assert report.skipped
    reporter = SimpleNamespace(stats={"skipped": [report]}, write_line=lambda line, red: None)
    plugins = SimpleNamespace(get_plugin=lambda name: reporter)
    session = SimpleNamespace(config=SimpleNamespace(pluginmanager=plugins), exitstatus=pytest.ExitCode.OK)
    pytest_sessionfinish(session)
    assert session.exitstatus == status
