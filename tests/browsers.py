"""Chromium, for the tests of the pages."""

import shutil
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

from support import need


@contextmanager
def chromium():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    need(program, "there is no chromium on the path")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program)
        yield browser
        browser.close()
