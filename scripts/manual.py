"""Follow the README, the tutorial and the guides as a reader would, and check what they quote.

    python -m scripts.manual [--renew] [--verbose] [--quick] [PAGE]...

A block is saved as a file if the sentence before it ends with a name, as in "Save as `a.yaml`:".
In a `console` block, `$` starts a command, and the lines under it must be printed in that order.
A command must exit with 0, unless `$ echo $?` follows. Each sum in a `text` block is worked out.
Every figure of the prose must stand in a block, and so must every command and every YAML value.
`--renew` writes today's figures into the `console` blocks, and leaves the prose to you.
`--quick` stops at the heading "Going further", as `make test` does; `make crosscheck` goes on.
"""

import argparse
import contextlib
import math
import re
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from decimal import Decimal
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
TUTORIAL = ROOT / "docs" / "tutorial.md"
PAGES = [ROOT / "README.md", TUTORIAL, *sorted(ROOT.glob("docs/guides/*.md"))]
BLOCK = re.compile(r"(?:`([\w./-]+)`:\n\n)?^```(\w+)\n(.*?)^```", re.S | re.M)
FURTHER = "\n## Going further\n"
NUMBER = re.compile(r"(?<![\w.])-?\d+(?:,\d{3})*(?:\.\d+)?(?:e-?\d+)?")
# Another processor rounds differently, which can send an adaptive method along another path.
# A rare probability has a cov of up to 5%, but the β on its line is held closely.
TOLERANCE, RARE_TOLERANCE, RARE = 0.02, 0.2, 0.01
# Digits that are part of a name, and the units in which the prose quotes an input.
NAME = re.compile(r"`.*?`|\]\(.*?\)|^#.*|\bEN \d[\d-]*", re.M)
QUOTED = re.compile(rf"(about (?:1 in )?)?({NUMBER.pattern})( (?:year|kN/m|kN|mm|m)(?=s?\b))?")

Shell = Callable[[str], tuple[int, str]]


def in_this_process(command: str) -> tuple[int, str]:
    """Return a command's exit code and output. rclife starts only once, and uses one core."""
    from click.testing import CliRunner

    from rclife.cli import main

    if not command.startswith("rclife "):
        return in_a_shell(command)
    command, _, target = command.partition(" > ")
    arguments = shlex.split(command)[1:]
    arguments += ["--jobs", "1"] * (arguments[0] in ("run", "sweep", "solve", "optimise"))
    done = CliRunner().invoke(main, arguments, catch_exceptions=False)
    if target:
        Path(target).write_text(done.stdout, encoding="utf-8")
    return done.exit_code, done.stderr + ("" if target else done.stdout)


def in_a_shell(command: str, environment: dict[str, str] | None = None) -> tuple[int, str]:
    done = subprocess.run(command, shell=True, env=environment, capture_output=True, text=True)
    return done.returncode, done.stderr + done.stdout


def figures(text: str) -> list[Decimal]:
    return [Decimal(figure.replace(",", "")) for figure in NUMBER.findall(text)]


def last_place(figure: Decimal) -> float:
    return 10.0 ** int(figure.as_tuple().exponent)


def tolerance(figure: Decimal) -> float:
    size = float(abs(figure))
    return max((RARE_TOLERANCE if size < RARE else TOLERANCE) * size, 0.51 * last_place(figure))


def misfit(quoted: str, printed: str) -> float:
    """Return the largest gap between two lines' figures, in tolerances; inf if words differ."""
    if NUMBER.sub("#", quoted).split() != NUMBER.sub("#", printed).split():
        return math.inf
    pairs = zip(figures(quoted), figures(printed), strict=True)
    return max((float(abs(a - b)) / tolerance(a) for a, b in pairs), default=0.0)


def session(block: str, shell: Shell, faults: list[str]) -> Iterator[str]:
    """Run a console block, and yield its lines with the figures that were printed."""
    code, printed = 0, []
    for line in [*re.split(r"(?<!\\)\n", block)[:-1], None]:
        if line == "$ echo $?":
            code, printed = 0, [str(code)]
        elif line is None or line.startswith("$ "):
            if code:
                faults.append(f"exit code {code} after: {' '.join(printed)[-300:]}")
            if line is None:
                return
            code, output = shell(line[2:].replace("\\\n", ""))
            printed = output.splitlines()
        elif line.strip() not in ("", "..."):
            gaps = [misfit(line, each) for each in printed]
            if min(gaps, default=math.inf) > 1:
                faults.append(f"not printed: {line}")
            if min(gaps, default=math.inf) < math.inf:
                place = gaps.index(min(gaps))
                line, printed = printed[place], printed[place + 1 :]
        yield line


def wrong_sums(block: str) -> Iterator[str]:
    for line in block.splitlines():
        *_, written, result = ["", *line.split(" = ")]
        if re.fullmatch(r"[\d .()+−×/²]+", written):
            sum_ = written.translate(str.maketrans({"×": "*", "−": "-", "²": "**2"}))
            quoted = figures(result)[0]
            if abs(eval(sum_) - float(quoted)) > last_place(quoted):
                yield f"{line}, but it is {eval(sum_):.5g}"


def in_blocks(text: str) -> str:
    return "".join(block[3] for block in BLOCK.finditer(text))


def unfounded_figures(text: str) -> Iterator[str]:
    """Yield the figures of the prose that no block holds.

    A figure must round from one in its own section, with which the page's opening counts, or
    stand with its unit anywhere on the page. After "about", its final zeros are not significant.
    """
    opening, *sections = re.split(r"^(?=## )", text, flags=re.M)
    for section in [opening + "".join(sections[:1]), *sections[1:]]:
        shown = [abs(each) for each in figures(in_blocks(section))]
        for quoted in QUOTED.finditer(NAME.sub("", BLOCK.sub("", section))):
            about, digits, unit = quoted.groups()
            figure = abs(figures(digits)[0])
            step = last_place(figure.normalize() if about and "." not in digits else figure)
            if unit and re.search(rf"(?<![\d.]){re.escape(digits)}{unit}\b", in_blocks(text)):
                continue
            if all(abs(each - figure) > 0.51 * step for each in shown):
                yield f"the prose has {figure}, which no block of its section shows"


def examples_not_run(text: str) -> Iterator[str]:
    """Yield the blocks that `follow` passes over, and the prose's examples that are in no block."""
    for name, language, body in BLOCK.findall(text):
        if not name and language not in ("console", "text"):
            yield f"this block is neither saved nor run: {body.splitlines()[0]}"
        elif name and name not in in_blocks(text):
            yield f"no command uses {name}"
    for code in re.findall(r"`(.*?)`", BLOCK.sub("", text)):
        if " " in code and code not in in_blocks(text):
            yield f"the prose has `{code}`, which no block runs"


def before_going_further(text: str) -> str:
    return text.partition(FURTHER)[0]


def follow(text: str, shell: Shell = in_this_process) -> tuple[list[str], str]:
    """Follow a page in an empty folder. Return its faults, and its text with today's figures."""
    faults: list[str] = []

    def do(block: re.Match[str]) -> str:
        name, language, body = block.groups()
        if language == "console":
            lines = "".join(f"{line}\n" for line in session(body, shell, faults))
            return block[0].replace(body, lines)
        if name:
            Path(name).write_text(body, encoding="utf-8")
        elif language == "text":
            faults.extend(wrong_sums(body))
        return block[0]

    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        renewed = BLOCK.sub(do, text)
    return faults, renewed


def aloud(command: str) -> tuple[int, str]:
    start = time.process_time()
    code, output = in_this_process(command)
    print(f"$ {command}\n{output}[{time.process_time() - start:.1f} CPU seconds]", flush=True)
    return code, output


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("--renew", action="store_true")
    parser.add_argument("--verbose", action="store_true")
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("pages", nargs="*", type=Path, default=PAGES)
    options, count = parser.parse_args(), 0
    for page in options.pages:
        text = page.read_text(encoding="utf-8")
        followed = before_going_further(text) if options.quick else text
        faults, renewed = follow(followed, aloud if options.verbose else in_this_process)
        if options.renew:
            page.write_text(text := renewed + text[len(followed) :], encoding="utf-8")
        if page.name != "README.md":
            faults += [*unfounded_figures(text), *examples_not_run(text)]
        print(f"{page.name}: {len(faults)} faults", *faults, sep="\n  ", flush=True)
        count += len(faults)
    sys.exit(count > 0)


if __name__ == "__main__":
    main()
