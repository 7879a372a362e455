"""The README, the tutorial and the guides do what they say."""

import pytest

from scripts.manual import (
    FURTHER,
    PAGES,
    before_going_further,
    examples_not_run,
    follow,
    unfounded_figures,
)

LONGER = [page for page in PAGES if FURTHER in page.read_text(encoding="utf-8")]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_a_reader_gets_what_the_page_shows(page):
    text = page.read_text(encoding="utf-8")
    assert "```console\n$ rclife " in text
    assert follow(before_going_further(text))[0] == []


@pytest.mark.slow
@pytest.mark.parametrize("page", LONGER, ids=lambda page: page.stem)
def test_a_reader_who_goes_further_gets_what_the_page_shows(page):
    assert follow(page.read_text(encoding="utf-8"))[0] == []


@pytest.mark.parametrize("page", PAGES[1:], ids=lambda page: page.stem)
def test_every_example_is_one_that_is_run(page):
    assert list(examples_not_run(page.read_text(encoding="utf-8"))) == []


@pytest.mark.parametrize("page", PAGES[1:], ids=lambda page: page.stem)
def test_the_prose_quotes_the_figures_that_are_shown(page):
    assert list(unfounded_figures(page.read_text(encoding="utf-8"))) == []


PAGE = """Save this as `a.txt`:

```text
β 3.50 met
```

```console
$ cat a.txt
β 3.52 met
$ false
$ echo $?
1
```

```text
M = w L² / 8 = 20 × 6² / 8 = 90.0 kN·m
```

So β is 3.5, which `cat a.txt` shows, and M is 90 kN·m to EN 1990.

## Later

```text
span 6 m, life 21.4
```

## Last

```text
21.4 and 117
```

The span of 6 m lasts about 20 years, and leans by about 1 in 120.
"""


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("3.52 met", "3.62 met"),
        ("3.52 met", "3.52 missed"),
        ("$ echo $?\n1\n", ""),
        ("$?\n1", "$?\n2"),
        ("90.0", "90.5"),
        ("is 3.5", "is 3.7"),
        ("is 90", "is 91"),
        ("about 20 years", "20 years"),
        ("about 20 years", "about 90 years"),
        ("1 in 120", "1 in 130"),
        ("of 6 m", "of 6 mm"),
        ("`cat a.txt`", "`cat b.txt`"),
        ("text\nspan", "sh\nspan"),
        ("## Last\n", "## Last\n\nSave `b.txt`:\n"),
    ],
)
def test_a_wrong_page_is_found(right, wrong):
    def faults(text):
        return [*follow(text)[0], *unfounded_figures(text), *examples_not_run(text)]

    assert faults(PAGE) == []
    assert len(faults(PAGE.replace(right, wrong))) == 1
