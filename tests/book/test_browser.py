"""A built book in headless Chromium. FMM_BOOK names its html folder."""

import json
import os
import re
import shutil
import threading
from functools import cache, partial
from html.parser import HTMLParser
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import unquote, urldefrag

import pandas as pd
import pytest

BOOK = Path(os.environ["FMM_BOOK"]).resolve() if os.environ.get("FMM_BOOK") else None
FOUND = (path.relative_to(BOOK).as_posix() for path in BOOK.rglob("*.html")) if BOOK else ()
PAGES = sorted(name for name in FOUND if not name.startswith("_")) or ["index.html"]

FLAGS = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
]
PHONE = {"width": 360, "height": 740}

#: What must not show outside the code of a page.
BLEMISHES = {
    "a warning": r"\w+Warning: |\bWARNING\b",
    "a traceback": r"Traceback \(most recent",
    "a progress bar": r"\d+%\||\d(it/s|s/it)\b|━━|██",
    "a raw repr": r" at 0x[0-9a-f]+|<(xarray\.|Figure size|Axes)"
    r"|\bnp\.\w+\d\d\(|\barray\(|dtype[:=]",
    "a missing number": r"\bnan\b|\bNaT\b|<NA>|\binf %",
    "a local path": r"(?<![\w.~:/])/(home|Users|root|tmp|work|var|opt|mnt)/"
    r"|\b[A-Z]:\\|site-packages",
    "raw markup": r"\{(ref|eq|numref|doc|term|cite(:\w+)?)\}|\$\$|\\(frac|tilde|alpha|sum)\b",
}

# Runs in the page, once MathJax has finished. Folded parts are opened, since readers open them.
SURVEY = """async () => {
  await window.MathJax?.startup?.promise;
  document.querySelectorAll("details").forEach((part) => (part.open = true));
  const all = (selector) => [...document.querySelectorAll(selector)];
  const texts = (selector) => all(selector).map((part) => part.textContent);
  const images = all("img");
  images.forEach((image) => (image.loading = "eager"));
  await Promise.allSettled(images.map((image) => image.decode()));
  for (let frames = 4; frames--; ) await new Promise(requestAnimationFrame); // for fit.js
  const scrolls = (part) => part.scrollWidth > part.clientWidth + 1;
  const wide = all("article :has(> table:not(.indextable)), article .output.text_html");
  const named = (image) => image.alt.trim() && !/\\.(png|svg|jpe?g)$/.test(image.alt);
  const prose = (document.querySelector("article") ?? document.body).cloneNode(true);
  const code = "script, style, mjx-container, .cell_input, code, :not(.output) > .highlight";
  prose.querySelectorAll(code).forEach((part) => part.remove());
  const root = document.documentElement;
  return {
    text: prose.textContent,
    links: all("a[href]").map((link) => link.href),
    faults: {
      "maths not rendered": texts(".math:not(:has(mjx-container))"),
      "maths in error": texts("mjx-container:has(mjx-merror, mjx-mtext[style*='red'])"),
      "broken image": images.filter((image) => !image.naturalWidth).map((image) => image.src),
      "no alternative text": images.filter((image) => !named(image)).map((image) => image.src),
      "table too wide": wide.filter(scrolls).map((part) => part.textContent.trim().slice(0, 60)),
      "scrolls sideways": root.scrollWidth > root.clientWidth ? [`${root.scrollWidth} px`] : [],
    },
  };
}"""


def needed(thing, what):
    if not thing:
        (pytest.fail if os.environ.get("FMM_REQUIRE_BOOK") else pytest.skip)(f"needs {what}")
    return thing


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


class Site:
    """A folder on a loopback server, and a tab from which no request leaves that server."""

    def __init__(self, browser, folder):
        self.folder, self.events = folder, []
        self.server = ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=folder))
        threading.Thread(target=self.server.serve_forever, daemon=True).start()
        self.address = f"http://127.0.0.1:{self.server.server_port}/"
        self.context = browser.new_context(viewport=PHONE, service_workers="block")
        self.context.route(re.compile(f"^(?!{re.escape(self.address)})"), self._refuse)
        self.tab = self.context.new_page()
        self.tab.on("pageerror", lambda error: self.events.append(("script error", error.message)))
        self.tab.on("response", self._answered)

    def _refuse(self, route):
        self.events.append(("request to outside", route.request.url))
        route.abort()

    def _answered(self, response):
        if response.status >= 400 and not response.url.endswith("/favicon.ico"):
            self.events.append(("missing file", response.url))

    def open(self, name):
        self.events.clear()
        self.tab.goto(self.address + name)
        return self.tab

    def faults(self, name):
        """Everything that is wrong with a page, by kind."""
        survey = self.open(name).evaluate(SURVEY)
        found = survey["faults"] | {"broken link": [*filter(self._is_broken, set(survey["links"]))]}
        for kind, pattern in BLEMISHES.items():
            matches = re.finditer(pattern, text := survey["text"])
            found[kind] = [text[max(0, one.start() - 30) : one.end() + 30] for one in matches][:3]
        for kind, detail in self.events:
            found.setdefault(kind, []).append(detail)
        return {kind: details for kind, details in found.items() if details}

    def _is_broken(self, link):
        if not link.startswith(self.address):
            return link.startswith("file:")
        path, anchor = map(unquote, urldefrag(link.removeprefix(self.address)))
        file = self.folder / path.partition("?")[0]
        return not file.is_file() or bool(anchor and anchor not in anchors(file))

    def close(self):
        self.context.close()
        self.server.shutdown()
        self.server.server_close()


@cache
def anchors(file):
    found, parser = set(), HTMLParser()
    parser.handle_starttag = lambda _, attributes: found.add(dict(attributes).get("id"))
    parser.feed(file.read_text("utf-8"))
    return found


@pytest.fixture(scope="module")
def browser():
    needed(BOOK, "FMM_BOOK set to a built book's html folder")
    assert (BOOK / "index.html").is_file(), f"FMM_BOOK is {BOOK}, which has no index.html"
    names = ("chromium", "chromium-browser", "google-chrome")
    program = needed(next(filter(None, map(shutil.which, names)), None), "Chromium on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=FLAGS)
        yield browser
        browser.close()


@pytest.fixture(scope="module")
def site(browser):
    yield (site := Site(browser, BOOK))
    site.close()


@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_sound(site, name):
    faults = site.faults(name)
    assert not faults, "\n".join(f"{kind}: {details}" for kind, details in faults.items())


def test_each_kind_of_fault_is_noticed(browser, site, tmp_path):
    """The book's own server stands for the outside, seen from a second one."""
    loader = next(BOOK.glob("_static/mathjax/tex-*html.js"))
    shutil.copytree(loader.parent, tmp_path / "mathjax")
    (tmp_path / "bad.html").write_text(
        f"""<!doctype html><meta charset="utf-8"><script src="mathjax/{loader.name}"></script>
        <script src="{site.address}index.html"></script><script>undefinedFunction()</script>
        <p class="math">\\(x^1^2\\)</p><p class="math">\\(\\nosuch x\\)</p><p class="math">x</p>
        <img src="absent.png" alt="absent.png"><a href="#absent">a</a><a href="absent.html">b</a>
        <article>
        <details><p style="width: 500px">UserWarning: odd. Traceback (most recent call last)
        50%|██ np.float64(1.5) is nan in /home/me {{ref}}</p></details>
        <div><table style="width: 500px"><tr><td>wide</table></div></article>""",
        "utf-8",
    )
    other = Site(browser, tmp_path)
    try:
        found = other.faults("bad.html")
    finally:
        other.close()
    assert found.keys() == {
        *BLEMISHES,
        "table too wide",
        *("maths not rendered", "maths in error", "broken image", "no alternative text"),
        *("scrolls sideways", "broken link", "missing file", "request to outside", "script error"),
    }
    assert len(found["broken link"]) == len(found["maths in error"]) == 2


def test_every_chapter_ran_to_its_end(browser):
    manifest = json.loads((BOOK.parent / "manifest.json").read_text("utf-8"))
    assert [name for name, run in manifest["chapters"].items() if "stopped" in run] == []


def test_search_finds_a_term(site):
    tab = site.open("search.html?q=software")
    tab.locator("#search-results a", has_text="Colophon").first.click()
    tab.wait_for_url("**/colophon.html*")
    assert not site.events


def test_the_explorer_responds_to_the_keyboard(site):
    needed("explorer.html" in PAGES, "a book with the explorer")
    tab = site.open("explorer.html")
    part = partial(str.format, '.fmm-explorer [data-part="{}"]')
    status, pyramid = tab.locator(part("status")), tab.locator(part("pyramid"))
    countries = tab.get_by_role("combobox", name="Country")
    assert countries.locator("option").count() == 187

    countries.focus()
    tab.keyboard.type("Kenya")
    assert re.match(r"Kenya in 2050: a forecast of .* The UN projects", status.inner_text())
    assert pyramid.locator("rect.forecast").count() == pyramid.locator(".whisker").count() > 30
    assert (pyramid.locator(".un").count(), pyramid.locator(".observed").count()) == (2, 0)
    assert tab.locator(part("total")).locator(".band").count() == 3

    assert tab.locator(part("indicators")).locator(".band").count() == 9
    with tab.expect_download() as download:
        tab.locator(part("indicators-file")).click()
    assert download.value.suggested_filename == "KEN-indicators.csv"
    lines = download.value.path().read_text().splitlines()
    assert lines[0] == "country,year,indicator,sex,lower,center,upper"
    assert sum(line.startswith("KEN,2050,") for line in lines) == 10

    countries.focus()
    tab.keyboard.press("Tab")
    tab.keyboard.press("Home")
    assert status.inner_text().startswith("Kenya in 1950: 5.77 million people")
    men, women = (pyramid.get_by_text(sex, exact=True).bounding_box() for sex in ("Men", "Women"))
    assert men["x"] < women["x"]
    assert pyramid.locator("rect.observed").count() > 30
    assert pyramid.locator(".forecast, .whisker, .un").count() == 0

    undrawn = tab.evaluate("""() => {
      const root = document.querySelector(".fmm-explorer");
      const [select, slider] = root.querySelectorAll("select, input");
      return [...select.options].map((option) => option.value).filter((code, at) => {
        [select.value, slider.value] = [code, 1950 + 10 * (at % 13)];
        select.dispatchEvent(new Event("input", { bubbles: true }));
        const drawn = [...root.querySelectorAll("svg, p, table")];
        return drawn.some((part) => /NaN|undefined|Infinity/.test(part.innerHTML));
      });
    }""")
    assert (undrawn, site.events) == ([], [])


def test_moving_alpha_changes_the_cut(site):
    needed("primer.html" in PAGES, "a book with the primer")
    tab = site.open("primer.html")
    status = tab.locator(".fmm-alpha [role=status]")
    assert "from 25 to 37.5 minutes" in status.inner_text()
    tab.get_by_role("slider").focus()
    tab.keyboard.press("Home")
    assert "from 20 to 45 minutes" in status.inner_text()
    tab.keyboard.press("End")
    assert "only 30 minutes" in status.inner_text()
    assert not site.events


def test_the_ledger_can_be_searched_filtered_and_downloaded(site):
    needed("ledger.html" in PAGES, "a book with the ledger")
    (file,) = BOOK.glob("_downloads/*/ledger.csv")
    rows = pd.read_csv(file, dtype=str)
    assert not rows.printed.str.startswith("'").any()
    tab = site.open("ledger.html")
    tab.get_by_label("Verdict").select_option("differs")
    tab.get_by_label("Kind").select_option("statistic")
    expected = rows[(rows.verdict == "differs") & (rows.kind == "statistic")]
    shown = tab.locator("details tbody tr:visible")
    assert shown.count() == len(expected) > 0
    tab.locator(".fmm-ledger input").fill("Mortality female")
    assert shown.count() == expected.quantity.str.startswith("mortality, female").sum() > 0
    assert not site.events
