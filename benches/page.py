"""Measures the HTML plan in Chromium, or retakes the manual's picture of it.

python benches/page.py frames [SURGERIES ...]
python benches/page.py picture docs/pictures/chart.png
"""

from __future__ import annotations

import argparse
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median, quantiles

from playwright.sync_api import Page, sync_playwright

import orsched
from orsched.makespan.generator import generate

# Times each frame that the page asks for. Reading a pixel back makes the canvas finish its work.
TIME_FRAMES = """
const request = window.requestAnimationFrame.bind(window);
window.costs = [];
window.nextFrame = () => new Promise(request);
window.requestAnimationFrame = (paint) => request(() => {
  const start = performance.now();
  paint();
  document.querySelector("canvas").getContext("2d").getImageData(0, 0, 1, 1);
  costs.push(performance.now() - start);
});
"""
SCROLL_SIDEWAYS = """async () => {
  await nextFrame();
  costs.length = 0;
  for (let frame = 0; frame < 100; frame++) {
    document.querySelector("canvas").dispatchEvent(new WheelEvent("wheel", { deltaX: 5 }));
    await nextFrame();
  }
  return costs;
}"""


@contextmanager
def browser_tab(width: int, height: int) -> Iterator[Page]:
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        sys.exit("needs Chromium on the PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        yield browser.new_page(viewport={"width": width, "height": height})
        browser.close()


def frame_cost(tab: Page) -> str:
    costs = tab.evaluate(SCROLL_SIDEWAYS)
    return f"{median(costs):.1f} / {quantiles(costs, n=20)[-1]:.1f}"


def frames(sizes: list[int], folder: Path) -> None:
    print("One hospital, with 14 days for each 200 surgeries. Frames: median / 95th percentile.\n")
    print("| Surgeries | File (MB) | Write (s) | Open (s) | Whole plan (ms) | One day (ms) |")
    print("| ---: " * 6 + "|")
    with browser_tab(1440, 900) as tab:
        tab.add_init_script(TIME_FRAMES)
        for size in sizes:
            problem = generate(size, days=max(1, size * 14 // 200))
            schedule = orsched.solve(problem, evaluations=1, threads=1).schedule
            path = folder / f"{size}.html"
            started = time.perf_counter()
            schedule.write(path)
            written = time.perf_counter()
            tab.goto(path.as_uri())
            tab.evaluate("nextFrame()")
            opened = time.perf_counter()
            whole = frame_cost(tab)
            tab.select_option("#days", index=2)
            print(
                f"| {size:,} | {path.stat().st_size / 1e6:.1f} | {written - started:.2f} "
                f"| {opened - written:.2f} | {whole} | {frame_cost(tab)} |"
            )


def picture(path: Path, folder: Path) -> None:
    """The example's first day, with one patient selected."""
    for command in (
        "example waiting-list.xlsx --long",
        "plan waiting-list.xlsx --out plan.html",
    ):
        subprocess.run([sys.executable, "-m", "orsched", *command.split()], cwd=folder, check=True)
    with browser_tab(1400, 1200) as tab:
        tab.goto((folder / "plan.html").as_uri())
        tab.select_option("#days", index=1)
        tab.focus("#chart")
        for key in ("ArrowRight", "ArrowRight"):
            tab.keyboard.press(key)
        tab.locator("#chart").blur()
        board = tab.locator("#board").bounding_box()
        assert board is not None
        height = board["y"] + board["height"] + 6
        tab.screenshot(path=path, clip={"x": 0, "y": 0, "width": 1400, "height": height})


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure or photograph the HTML plan.")
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("frames").add_argument("sizes", type=int, nargs="*", default=[200, 2000])
    commands.add_parser("picture").add_argument("path", type=Path)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if args.command == "frames":
            frames(args.sizes, Path(folder))
        else:
            picture(args.path, Path(folder))


if __name__ == "__main__":
    main()
