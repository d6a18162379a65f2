"""Every test starts in an empty folder, and a warning that it does not expect fails it."""

import os
import signal
from collections.abc import Iterator
from pathlib import Path

import pytest
from browser import QUIET
from playwright.sync_api import Page, sync_playwright

# A shell starts a background job with Ctrl-C ignored, and Python would leave it so.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def empty_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def page() -> Iterator[Page]:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=os.environ["CHROMIUM"], args=QUIET)
        page, errors = browser.new_page(viewport={"width": 1100, "height": 900}), []
        page.on("pageerror", lambda error: errors.append(error))
        yield page
        assert errors == []
