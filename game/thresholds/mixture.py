"""A mixture of threshold rules, with its claim, its file, and its play on any stream."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from math import inf
from random import Random
from typing import Any

from ...support.errors import InputError, blaming
from ...support.files import FilePath
from ...support.numerals import counted, rank_name
from ...support.report import Report, Table
from ..constraints import check_count
from ..interfaces import AlgorithmStrategy, Exhibit, Reds
from ..online import MadeFor, OrdinalAlgorithm, Rule
from .format import exact_json, exact_text, read_threshold_document, write_document
from .rule import RankRule, StreamInput, ThresholdRule, TimedRed, set_fields, unit_fraction

_SHOWN_INPUTS = 5


@dataclass(frozen=True, repr=False)
class ThresholdMixture(Report, AlgorithmStrategy):
    """Threshold rules, of which one is drawn for each stream, and the claim made for them.

    Attributes:
        reds: The most reds that the claim allows.
        target: A win is an element as good as the `target`-th best green.
        rules: The rules. Their weights add up to 1.
        lower: The claimed chance of a win, for every n. `byzsec.solvers.verify` checks it.
        worst_inputs: Inputs on which the search saw it do worst. They are no part of the claim.
    """

    reds: int
    target: int
    rules: tuple[ThresholdRule, ...]
    lower: Fraction = Fraction(0)
    worst_inputs: tuple[StreamInput, ...] = ()

    def __post_init__(self) -> None:
        check_count(self.reds, "the number of reds", least=0)
        check_count(self.target, "the target")
        set_fields(self, rules=tuple(self.rules), lower=unit_fraction(self.lower, '"lower"'))
        if (total := sum(rule.weight for rule in self.rules)) != 1:
            raise InputError(f"the rules' weights add up to {exact_text(Fraction(total))}, not 1")
        if any(len(rule.times) > self.reds + self.target for rule in self.rules):
            last = self.reds + self.target
            raise InputError(f"a rule has a time for rank {last + 1}, which is never big")
        if any(len(worst.reds) > self.reds for worst in self.worst_inputs):
            raise InputError(f"a worst input has more than {counted(self.reds, 'red')}")

    @property
    def scope(self) -> str:
        """The streams that the claim covers, in words."""
        reds = f"at most {counted(self.reds, 'red')}" if self.reds else "no reds"
        return f"every stream with {reds} and at least {counted(self.target, 'green')}"

    def to_json(self) -> dict[str, Any]:
        """What `byzsec thresholds --json` prints, and the body of the file."""
        rules = [
            {
                "weight": exact_json(rule.weight),
                "start": exact_json(rule.start),
                "times": list(map(exact_json, rule.times)),
            }
            for rule in self.rules
        ]
        inputs = [
            {"reds": [vars(red) | {"time": exact_json(red.time)} for red in worst.reds]}
            for worst in self.worst_inputs
        ]
        claim = {"reds": self.reds, "target": self.target, "lower": exact_json(self.lower)}
        return claim | {"rules": rules, "worst_inputs": inputs}

    def save(self, path: FilePath) -> None:
        """Write the file that `load_thresholds`, `show`, `verify` and `play` read."""
        write_document(path, self.to_json())

    def __str__(self) -> str:
        return repr(self)

    def _summary(self) -> Table:
        return self.rule_table()

    def _page_data(self) -> dict[str, Any]:
        rules = [
            {"weight": float(r.weight), "start": float(r.start), "times": [*map(float, r.times)]}
            for r in self.rules
        ]
        return {"kind": "thresholds", "rules": rules}

    def _exhibit(self) -> Exhibit:
        def inputs() -> list[Reds]:
            worst = self.worst_inputs or [StreamInput(())]
            return [[(red.moment, red.rank) for red in each.reds] for each in worst]

        reds = tuple(range(self.reds + 1))
        return Exhibit(self, self.scope, inf, reds, self.target, self.lower, None, inputs)

    def _online(self) -> "OnlineThresholds":
        return OnlineThresholds(self)

    def rule_table(self) -> Table:
        """One row for each rule."""
        ranks = max(len(rule.times) for rule in self.rules)
        rows = [
            [
                *map(exact_text, (rule.weight, rule.start, *rule.times)),
                *["never"] * (ranks - len(rule.times)),
            ]
            for rule in self.rules
        ]
        return Table(
            rows,
            ["chance", "start", *(f"rank {rank + 1}" for rank in range(ranks))],
            "Draw one row. Ignore all before its start, and rank each arrival among those since.\n"
            "Take the first that comes at or after the time for its rank.",
        )

    def _tables(self) -> list[Table]:
        claim = [
            ["Guarantee", f"at least {exact_text(self.lower)} (proved)"],
            ["To take", f"an element as good as the {rank_name(self.target)} green"],
            ["On", f"{self.scope}, of any length"],
        ]
        tables = [Table(claim, note="More reds void the guarantee."), self.rule_table()]
        return tables + [self._input_table()] * bool(self.worst_inputs)

    def _input_table(self) -> Table:
        """The first input for each of the first few lists of ranks; the others differ in time."""
        kinds: dict[tuple[int, ...], StreamInput] = {}
        for worst in self.worst_inputs:
            kinds.setdefault(worst.ranks, worst)
        rows = [[worst.words(self.target)] for worst in list(kinds.values())[:_SHOWN_INPUTS]]
        more = len(self.worst_inputs) - len(rows)
        return Table(
            rows,
            title="Worst inputs: a very long stream of greens with",
            note=f"  and {more} more such, which --json lists" if more else "",
        )


@dataclass(frozen=True)
class OnlineThresholds(OrdinalAlgorithm):
    """Draw one rule of a `ThresholdMixture` and follow it. It needs no n.

    The float nearest to a threshold counts as that threshold.
    """

    name = "thresholds"

    mixture: ThresholdMixture

    def __post_init__(self) -> None:
        if not isinstance(self.mixture, ThresholdMixture):
            raise InputError(
                "OnlineThresholds needs a mixture from `solve_thresholds` or `load_thresholds`"
            )

    @property
    def needs_n(self) -> bool:
        return False

    def _made_for(self) -> MadeFor:
        return MadeFor(most_reds=self.mixture.reds, target=self.mixture.target)

    def draw(self, n: int, random: Random) -> Rule:
        rules, running_weights = self._in_floats
        ((start, times),) = random.choices(rules, cum_weights=running_weights)
        return RankRule(start, times, random)

    @cached_property
    def _in_floats(self) -> tuple[list[tuple[float, list[float]]], list[float]]:
        rules = self.mixture.rules
        return (
            [(float(rule.start), list(map(float, rule.times))) for rule in rules],
            list(map(float, accumulate(rule.weight for rule in rules))),
        )


def load_thresholds(path: FilePath) -> ThresholdMixture:
    """The mixture in a file from `byzsec thresholds -o`. Its claim is read, not checked."""
    document = read_threshold_document(path)
    with blaming(f"{path} is damaged"):
        return mixture_of(document)


def mixture_of(document: dict[str, Any]) -> ThresholdMixture:
    """The mixture that a file's JSON object describes."""
    rules, inputs = [], []
    for number, entry in enumerate(document["rules"], 1):
        try:
            with blaming(f"rule {number}"):
                rules.append(ThresholdRule(entry["weight"], entry["start"], entry["times"]))
        except (KeyError, TypeError):
            raise InputError(f'rule {number} needs "weight", "start" and "times"') from None
    for number, entry in enumerate(document["worst_inputs"], 1):
        try:
            with blaming(f"worst input {number}"):
                inputs.append(StreamInput(tuple(TimedRed(**red) for red in entry["reds"])))
        except (KeyError, TypeError):
            raise InputError(f'worst input {number} needs "reds" with "rank" and "time"') from None
    reds, target, lower = (document[key] for key in ("reds", "target", "lower"))
    return ThresholdMixture(reds, target, tuple(rules), lower, tuple(inputs))
