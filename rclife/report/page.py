"""The HTML page: one file, with no scripts and nothing to fetch."""

import base64
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import jinja2

from rclife.report.chapters import Contents
from rclife.report.plot import FORMATS, WIDTH, Plot
from rclife.results.atomic import write_atomically
from rclife.results.result import Result

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("rclife.report"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


@dataclass(frozen=True)
class _Picture:
    number: int
    caption: str
    svg_base64: str
    # Its share of the page's width, in percent.
    width: int


class _Renderer:
    """Draws each plot as the page asks for it, and keeps what is to be saved."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        self._drawn: Counter[str] = Counter()
        self.files: dict[Path, bytes] = {}

    def picture(self, plot: Plot) -> _Picture:
        images = plot.render(FORMATS if self._folder else ["svg"])
        self._drawn[plot.name] += 1
        if self._folder:
            count = self._drawn[plot.name]
            stem = plot.name if count == 1 else f"{plot.name}_{count}"
            self.files |= {self._folder / f"{stem}.{kind}": data for kind, data in images.items()}
        encoded = base64.b64encode(images["svg"]).decode()
        width = round(100 * min(plot.width / WIDTH, 1))
        return _Picture(self._drawn.total(), plot.caption, encoded, width)


def write_report(
    result: Result, path: Path, figures: Path | None = None, findings: Sequence[str] = ()
) -> list[Path]:
    """Write the page. Given a folder, also save each figure there, and return their files.

    `findings`, a headline and further lines, take the place of the verdict.
    """
    renderer = _Renderer(figures)
    template = _TEMPLATES.get_template("page.html")
    contents = Contents(result, findings)
    page = template.render(result=result, contents=contents, picture=renderer.picture)
    write_atomically(path, page.encode(errors="replace"))
    for file, data in renderer.files.items():
        write_atomically(file, data)
    return list(renderer.files)
