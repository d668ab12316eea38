import pytest

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]


@pytest.fixture(scope="module")
def browser():
    from tests.harness.report.site.browser import CHROMIUM, sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)


@pytest.fixture
def visit(browser, address):
    """Opens the module's `address`. A script error, an alert or another request fails the test."""
    trouble, pages = [], []

    def opened(link="", **options):
        page = browser.new_page(offline=True, **options)
        pages.append(page)
        page.on("pageerror", trouble.append)
        page.on("dialog", trouble.append)
        page.on("console", lambda message: trouble.append(message.text))
        page.on("request", lambda it: it.url.startswith(address) or trouble.append(it.url))
        page.goto(address + link.removeprefix(address))
        return page

    yield opened
    for page in pages:
        page.close()
    assert not trouble
