"""Opens frame reports in headless Chromium. Run it with `make check-report`."""

import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.ui import WebDriverWait

MARKUP = """</script><img src=x onerror="document.title='broken'"><!-- & FRAME_DATA"""
QUIET = "--disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync"


class Report(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        as_root = ["--no-sandbox"] if os.geteuid() == 0 else []
        for flag in ["--headless", "--disable-gpu", "--window-size=1280,900", *QUIET.split(), *as_root]:
            options.add_argument(flag)
        cls.browser = webdriver.Chrome(options=options, service=Service(shutil.which("chromedriver")))
        cls.addClassCleanup(cls.browser.quit)

    def open(self, scene, command):
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        plain = subprocess.check_output([os.environ["SCENES"], scene])
        reported = subprocess.check_output([os.environ["SCENES"], scene], env=os.environ | {"FRISKET_REPORT": folder})
        self.assertEqual(plain, reported, "no pixel changes")
        [self.page] = folder.iterdir()
        self.browser.get(f"{self.page.as_uri()}#{command}")

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map(found => found.textContent)"
        return self.browser.execute_script(script, selector)

    def wait_for(self, heading):
        is_shown = lambda _: self.texts("h2") == [heading] and not self.texts("canvas:not(.painted)")
        WebDriverWait(self.browser, 30).until(is_shown)

    def pixel(self, picture, x, y):
        script = """const [picture, x, y] = arguments, canvas = document.querySelectorAll("canvas")[picture];
                    return [...canvas.getContext("2d").getImageData(x, canvas.height - 1 - y, 1, 1).data]"""
        return self.browser.execute_script(script, picture, x, y)[:3]

    def test_a_draw_shows_its_losses_and_what_changed(self):
        self.open("tests", 3)
        self.wait_for("#4 glEnd")
        cells = self.texts(".counts td")
        lost = {"culling": "7", "scissor": "50", "discard": "20", "stencil": "80", "depth": "40"}
        expected = {"rasterized": "377", **{f"lost to {test}": count for test, count in lost.items()}, "passed": "180"}
        self.assertEqual(dict(zip(cells[::2], cells[1::2], strict=True)), expected)
        changes = self.texts(".changes tr")
        self.assertIn("GL_STENCIL_FUNCGL_EQUALwas GL_ALWAYS", changes)
        self.assertIn("uniform tint(0.0, 1.0, 0.0, 1.0)", changes)
        self.assertFalse([change for change in changes if "GL_DEPTH_TEST" in change])
        self.assertIn("GL_INVALID_VALUE in glLineWidth", self.texts(".message")[0])

    def test_pictures_are_those_after_each_draw(self):
        self.open("tests", 3)
        self.wait_for("#4 glEnd")
        self.assertEqual([self.pixel(0, x, 5) for x in (3, 20, 31)], [[255, 0, 0], [0, 255, 0], [0, 0, 0]])
        self.assertEqual(
            self.texts("figcaption")[1:],
            ["depth: 0.250000 to 0.750000", "stencil: 0, 1", "overdraw of the frame: up to 2"],
        )
        self.assertNotEqual(self.pixel(3, 3, 5), self.pixel(3, 3, 30))
        self.browser.find_element(By.TAG_NAME, "body").send_keys(Keys.UP)
        self.wait_for("#3 glEnd")
        self.assertEqual([self.pixel(0, x, 5) for x in (10, 20)], [[255, 0, 0], [0, 0, 0]])

    def test_labels_and_sources_stay_text(self):
        self.open("tests", 3)
        self.wait_for("#4 glEnd")
        groups = ["the default framebuffer, 64 x 64", "outer", MARKUP, f"framebuffer 1 ({MARKUP}), 16 x 16"]
        self.assertEqual(self.texts("nav summary"), groups)
        self.assertEqual(self.texts("nav details details details a span:first-child"), ["#4 glEnd"])
        self.assertEqual(self.texts("pre span")[0], f"// {MARKUP}\n")
        self.assertEqual((self.browser.title, self.texts("img")), ("Frame 1", []))
        self.assertEqual(self.browser.execute_script("return performance.getEntriesByType('resource').length"), 0)

    def test_warnings_are_listed(self):
        self.open("tests", "messages")
        self.wait_for("Errors and warnings")
        self.assertEqual(len(self.texts(".message")), 3)
        self.assertIn("the framebuffer has no stencil bits", self.texts(".message")[2])

    def test_five_thousand_draws(self):
        self.open("many", 1)
        self.assertLess(self.page.stat().st_size, 8 << 20)
        self.assertEqual(len(self.texts("nav a")), 5001)
        self.browser.find_element(By.TAG_NAME, "input").send_keys("#4999")
        self.browser.find_element(By.CSS_SELECTOR, "nav a").click()
        self.wait_for("#4999 glEnd")
        # It is draw 4997. The next one goes over the pixel of draw 902.
        self.assertEqual([self.pixel(0, x, 14) for x in (5, 6)], [[247, 19, 255], [152, 3, 255]])
