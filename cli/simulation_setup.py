"""From the options of `simulate` to an algorithm and its adversary."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..algorithms import Dynkin, SampleThreshold
from ..analysis.simulation.attacks import Against, Attack
from ..analysis.simulation.trials import Adversary
from ..discretize import read_distribution
from ..game import Algorithm, InputError
from ..game.matroids import SINGLE_ITEM
from ..game.readers import INSTANCE_COLUMNS, instance_in
from ..support.csv_table import Table
from .algorithm_choice import Choice, note_likely_slips
from .options import make_game, parse_integers


@dataclass(frozen=True)
class Matchup:
    """What one simulation runs, and the adversary in words."""

    algorithm: Algorithm
    adversary: Adversary
    words: str
    slots: int | None
    target: int | None

    def baseline(self) -> Algorithm:
        """The classical rule for the same constraint."""
        constraint = self.algorithm.constraint
        return Dynkin() if constraint == SINGLE_ITEM else SampleThreshold(constraint)


@dataclass(frozen=True)
class Setup:
    """The options that say what to simulate. `shape` holds those given for the attack."""

    choice: Choice
    instance: Path | None
    attack: str | None
    against: Path | None
    n: int | None
    slots: int | None
    ties: str | None
    reds: str | None
    target: int | None
    shape: dict[str, Any]

    def matchup(self) -> Matchup:
        """Read the files and check that the options agree."""
        sources = [each for each in (self.instance, self.attack) if each is not None]
        told = self.choice.name == "known-distribution"
        if len(sources) + (self.against is not None and not told) > 1:
            raise InputError("give only one of --instance, --attack and --against")
        if self.shape and self.attack is None:
            raise InputError(f"--{next(iter(self.shape)).replace('_', '-')} goes with --attack")
        if self.slots is not None and sources and self.ties is None and self.against is None:
            raise InputError("--slots needs --ties or --against: continuous time has no grid")
        solution = self.choice.solution()
        known = None if self.against is None else read_distribution(self.against)
        n, slots, target = self.n, self.slots, self.target
        if solution is not None:
            game = solution.game
            n = game.n if n is None else n
            target = game.target if target is None else target
            slots = game.slots if slots is None else slots
            if known is None and not sources:
                if slots != game.slots:
                    raise InputError(f"the saved adversary is on {game.slots} slots, not {slots}")
                known = solution.adversary
        if self.instance is not None:
            table = Table.from_file(self.instance, INSTANCE_COLUMNS)
            algorithm = self.choice.algorithm(solution, table.columns, known, slots, self.ties)
            instance = instance_in(table, algorithm.constraint)
            reds = instance.n - len(instance.greens)
            if n not in (None, instance.n):
                raise InputError(f"{self.instance} has {instance.n} elements, but n = {n}")
            if self.reds is not None and reds not in parse_integers(self.reds, "--reds"):
                raise InputError(f"{self.instance} has {reds} reds, but --reds is {self.reds}")
            note_likely_slips(algorithm, table.columns, instance.labels or ())
            return Matchup(algorithm, instance, str(self.instance), slots, target)
        if self.attack is None and known is None:
            raise InputError("give --instance FILE.csv, --attack NAME or --against DIST.json")
        if n is None:
            raise InputError("give the number of elements with -n")
        slots = n**3 if slots is None else slots
        adversary: Adversary
        if self.attack is not None:
            adversary, words = self._attack(self.attack, n), f"the attack {self.attack}"
            if told and known is None:
                known = adversary.distribution(slots)
        elif known is not None:
            adversary, words = Against(known, n, slots), str(self.against or "its saved adversary")
            if self.reds is not None:
                known.check(make_game(n, slots, self.ties, self.reds, target))
        algorithm = self.choice.algorithm(solution, (), known, slots, self.ties)
        return Matchup(algorithm, adversary, words, slots, target)

    def _attack(self, name: str, n: int) -> Attack:
        attack = Attack(name.lower(), n, **self.shape)
        if self.reds is not None:
            if "red_share" in self.shape:
                raise InputError("give only one of --reds and --red-share")
            allowed = parse_integers(self.reds, "--reds")
            if attack.uses_many_reds or attack.red_count not in allowed:
                attack = replace(attack, reds=max(allowed))
        if "red_share" in self.shape and not attack.uses_many_reds:
            raise InputError(f"the attack {name} sets its own number of reds")
        if "spike" in self.shape and attack.name != "early-spike":
            raise InputError("--spike goes with the attack early-spike")
        return attack


def parse_numbers(text: str, flag: str) -> list[float]:
    """The numbers in "0.1,0.5"."""
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise InputError(f"{flag} takes numbers with commas between them, not {text!r}") from None
