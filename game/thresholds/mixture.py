"""Mixtures of threshold rules, which serve streams of any length (docs/thresholds.md)."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from math import inf, nextafter
from typing import Any

from ...support.errors import InputError
from ...support.files import FilePath
from ...support.numerals import counted, parse_fraction
from ...support.report import Report, Table
from ..constraints import check_count
from ..instance import Instance
from .format import exact_json, exact_text, read_threshold_document, write_document

_SHOWN_INPUTS = 5


@dataclass(frozen=True)
class ThresholdRule:
    """Ignore all before `start`; then take the first arrival of a rank j at or after `times[j−1]`.

    Ranks count from 1 among the arrivals since `start`. A rank with no time is never taken.
    `weight` is the chance that a mixture draws this rule. A float stands for its shortest decimal.
    """

    weight: Fraction
    start: Fraction
    times: tuple[Fraction, ...]

    def __post_init__(self) -> None:
        if not isinstance(self.times, list | tuple) or not self.times:
            raise InputError('"times" must list a time for rank 1, and may go on to further ranks')
        _set(self, weight=_share(self.weight, "the weight"), start=_share(self.start, "the start"))
        _set(self, times=tuple(_share(time, "a time") for time in self.times))
        if any(later < earlier for earlier, later in pairwise(self.times)):
            raise InputError("the times must not fall from one rank to the next")
        if not self.start < self.times[0] <= self.times[-1] < 1:
            raise InputError("the times must be later than the start, and earlier than 1")


@dataclass(frozen=True)
class TimedRed:
    """A red with its overall rank. It comes at `time`, or an instant earlier if `just_before`."""

    rank: int
    time: Fraction
    just_before: bool = False

    def __post_init__(self) -> None:
        check_count(self.rank, "a red's rank")
        _set(self, time=_share(self.time, "a red's time"))
        if not isinstance(self.just_before, bool) or (self.just_before and not self.time):
            raise InputError('"just_before" must be true or false, and false at time 0')


@dataclass(frozen=True)
class StreamInput:
    """The reds in order of arrival. All other ranks are green, however many there are."""

    reds: tuple[TimedRed, ...]

    def __post_init__(self) -> None:
        moments = [(red.time, not red.just_before) for red in self.reds]
        if moments != sorted(moments) or len(set(self.ranks)) < len(self.reds):
            raise InputError("the reds must be in order of arrival, and differ in rank")

    def instance(self, n: int) -> Instance:
        """This input with n elements, of the values 1..n."""
        check_count(n, "n", least=max(self.ranks, default=1))
        values = [n + 1 - red.rank for red in self.reds]
        times = [nextafter(red.time, -inf if red.just_before else red.time) for red in self.reds]
        greens = sorted(set(range(1, n + 1)).difference(values))
        return Instance(values + greens, [*times, *[None] * len(greens)])

    @property
    def ranks(self) -> tuple[int, ...]:
        """The reds' ranks, in order of arrival."""
        return tuple(red.rank for red in self.reds)

    def words(self, target: int) -> str:
        """Each red with its rank and time, and whether it would be a win to take it."""
        phrases = []
        for red in self.reds:
            greens_above = red.rank - sum(rank <= red.rank for rank in self.ranks)
            kind = "big" if greens_above < target else "small"
            when = "just before" if red.just_before else "at"
            phrases.append(f"a {kind} red of rank {red.rank} {when} {exact_text(red.time)}")
        return ", then ".join(phrases) or "no reds"


@dataclass(frozen=True, repr=False)
class ThresholdMixture(Report):
    """Threshold rules, of which one is drawn for each stream, and the claim made for them.

    Attributes:
        reds: The most reds that the claim allows.
        target: A win is an element as good as the best green (1) or the second-best (2).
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
        check_count(self.target, "the target", most=2)
        _set(self, rules=tuple(self.rules), lower=_share(self.lower, '"lower"'))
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
        goal = "best" if self.target == 1 else "second-best"
        claim = [
            ["Guarantee", f"at least {exact_text(self.lower)} (proved)"],
            ["To take", f"an element as good as the {goal} green"],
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


def load_thresholds(path: FilePath) -> ThresholdMixture:
    """The mixture in a file from `byzsec thresholds -o`. Its claim is read, not checked."""
    document = read_threshold_document(path)
    try:
        return mixture_of(document)
    except InputError as error:
        raise InputError(f"{path} is damaged: {error}") from None


def mixture_of(document: dict[str, Any]) -> ThresholdMixture:
    """The mixture that a file's JSON object describes."""
    rules, inputs = [], []
    for number, entry in enumerate(document["rules"], 1):
        try:
            rules.append(ThresholdRule(entry["weight"], entry["start"], entry["times"]))
        except (KeyError, TypeError):
            raise InputError(f'rule {number} needs "weight", "start" and "times"') from None
        except InputError as error:
            raise InputError(f"rule {number}: {error}") from None
    for number, entry in enumerate(document["worst_inputs"], 1):
        try:
            inputs.append(StreamInput(tuple(TimedRed(**red) for red in entry["reds"])))
        except (KeyError, TypeError):
            raise InputError(f'worst input {number} needs "reds" with "rank" and "time"') from None
        except InputError as error:
            raise InputError(f"worst input {number}: {error}") from None
    reds, target, lower = (document[key] for key in ("reds", "target", "lower"))
    return ThresholdMixture(reds, target, tuple(rules), lower, tuple(inputs))


def _share(given: object, name: str) -> Fraction:
    """A number in [0, 1], exactly as it was written."""
    try:
        number = given if isinstance(given, Fraction) else parse_fraction(str(given))
    except ValueError:
        raise InputError(f"{name} is not a number: {given!r:.40}") from None
    if not 0 <= number <= 1:
        raise InputError(f"{name} must be from 0 to 1, not {given!s:.40}")
    return number


def _set(frozen: object, **fields: object) -> None:
    vars(frozen).update(fields)
