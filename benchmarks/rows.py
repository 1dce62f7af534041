"""What the sections of the solver's benchmark share: checked targets, and the cells of tables."""

from collections.abc import Iterator
from typing import Any

Result = dict[str, Any]
Rows = Iterator[tuple[object, ...]]
failures: list[str] = []


def check(holds: bool, target: str) -> str:
    if not holds:
        failures.append(target)
    return target if holds else f"MISSED: {target}"


def seconds(result: Result) -> str:
    return f"{result['seconds']:.3g} s"


def cost(result: Result) -> tuple[str, str]:
    return seconds(result), f"{result['megabytes']:,.0f} MB"


def gap(result: Result) -> float:
    return float(result["upper"] - result["lower"])
