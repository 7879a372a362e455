"""Plots and the HTML page, made from a result alone."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rclife.report.page import write_report
    from rclife.report.structure import draw_structure
    from rclife.report.sweep import plot_sweep

__all__ = ["draw_structure", "plot_sweep", "write_report"]

# Imported on first use, so that one plot does not wait for every chapter of the page.
_HOMES = {"draw_structure": "structure", "plot_sweep": "sweep", "write_report": "page"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'rclife.report' has no attribute '{name}'")
    return getattr(importlib.import_module(f"rclife.report.{_HOMES[name]}"), name)
