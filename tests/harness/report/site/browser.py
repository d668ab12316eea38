"""Importing this skips a module's tests, and says how to run them, if there is no browser."""

import shutil
from importlib.util import find_spec

import pytest

_NAMES = ("chromium", "chromium-browser", "google-chrome")
CHROMIUM = next(filter(None, map(shutil.which, _NAMES)), None)

if not (CHROMIUM and find_spec("playwright")):
    pytest.skip(
        "THE SITE'S BROWSER TESTS DID NOT RUN. They need Playwright (make install) and Chromium on "
        "the PATH (apt-get install chromium). Then run: make test",
        allow_module_level=True,
    )

from playwright.sync_api import expect, sync_playwright  # noqa: E402

__all__ = ["CHROMIUM", "expect", "sync_playwright"]
