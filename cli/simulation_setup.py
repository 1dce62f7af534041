"""From the options of `simulate` to an algorithm and its adversary."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..algorithms import Dynkin, SampleThreshold
from ..algorithms.given import game_made_for
from ..analysis.simulation.against import Against, AgainstContinuous
from ..analysis.simulation.attacks import Attack
from ..analysis.simulation.briefing import ToBeTold
from ..analysis.simulation.trials import Adversary
from ..discretize import Distribution, ShiftedAdversary
from ..game import Algorithm, InputError
from ..game.matroids import SINGLE_ITEM
from ..game.readers import INSTANCE_COLUMNS, instance_in
from ..support.csv_table import CsvTable
from .algorithm_choice import Choice, note_likely_slips
from .algorithm_options import AlgorithmOptions
from .options import make_game, parse_integers, read_against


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

    chosen: AlgorithmOptions
    instance: Path | None
    attack: str | None
    against: Path | None
    normalize: bool
    n: int | None
    slots: int | None
    ties: str | None
    reds: str | None
    target: int | None
    shape: dict[str, Any]

    def matchup(self) -> Matchup:
        """Read the files and check that the options agree."""
        choice = Choice(self.chosen, self.slots)
        self._check(choice)
        known = _read_adversary(self.against, self.normalize)
        n = choice.own_n if self.n is None else self.n
        solution, slots = choice.solution, self.slots
        own_adversary = (self.instance, self.attack, known) == (None, None, None)
        if solution is not None and own_adversary:
            known = solution.adversary
        if isinstance(known, ShiftedAdversary):
            return self._in_continuous_time(choice, AgainstContinuous(known), n)
        if solution is not None and (own_adversary or known is None or known.slots is None):
            own = getattr(solution.game, "slots", None)
            if own_adversary and slots not in (None, own):
                raise InputError(f"the saved adversary is on {own} slots, not {slots}")
            slots = own if slots is None else slots
        if self.instance is not None:
            return self._on_instance(self.instance, choice, known, n, slots)
        if self.attack is None and known is None:
            raise InputError("give --instance FILE.csv, --attack NAME or --against DIST.json")
        if known is not None:
            n, slots = known.grid(n, slots)
        if n is None:
            raise InputError("give the number of elements with -n")
        if slots != self.slots and choice.has_grid:
            choice = Choice(self.chosen, slots)  # A rule function sees the adversary's grid.
        slots = n**3 if slots is None else slots
        adversary: Adversary
        if self.attack is not None:
            adversary, words = self._attack(self.attack, n), f"the attack {self.attack}"
            if choice.is_told and known is None:
                if adversary.is_fixed:
                    adversary = ToBeTold(slots).tellable(adversary.instance())
                else:
                    known = adversary.distribution(slots)
        elif known is not None:
            adversary, words = Against(known, n, slots), str(self.against or "its saved adversary")
        algorithm = choice.algorithm((), known, slots, self.ties)
        if isinstance(adversary, Against) and self.reds is not None:
            target = self._target(algorithm)
            adversary.distribution.check(make_game(n, slots, self.ties, self.reds, target))
        return Matchup(algorithm, adversary, words, slots, self._target(algorithm))

    def _check(self, choice: Choice) -> None:
        sources = [each for each in (self.instance, self.attack) if each is not None]
        if len(sources) + (self.against is not None and not choice.is_told) > 1:
            raise InputError("give only one of --instance, --attack and --against")
        if self.shape and self.attack is None:
            raise InputError(f"--{next(iter(self.shape)).replace('_', '-')} goes with --attack")
        if self.slots is not None and sources and not (self.ties or choice.has_grid):
            raise InputError("--slots needs --ties or --against: continuous time has no grid")

    def _target(self, algorithm: Algorithm) -> int | None:
        """Named outright, so that the baseline gets a saved rule's target too."""
        return game_made_for(algorithm).target if self.target is None else self.target

    def _in_continuous_time(
        self, choice: Choice, adversary: AgainstContinuous, n: int | None
    ) -> Matchup:
        words = str(self.against or "its saved adversary")
        if choice.is_told:
            raise InputError(f"{words} has no slots, so known-distribution cannot be told it")
        if self.ties or (self.slots is not None and not choice.has_grid):
            raise InputError(f"{words} is for continuous time, so it takes no --ties or --slots")
        if n not in (None, adversary.n):
            raise InputError(f"{words} is for n = {adversary.n}, not n = {n}")
        if self.reds is not None and adversary.most_reds not in parse_integers(self.reds, "--reds"):
            raise InputError(f"{words} has {adversary.most_reds} reds, but --reds is {self.reds}")
        algorithm = choice.algorithm((), None, self.slots)
        return Matchup(algorithm, adversary, words, self.slots, self._target(algorithm))

    def _on_instance(
        self,
        path: Path,
        choice: Choice,
        known: Distribution | None,
        n: int | None,
        slots: int | None,
    ) -> Matchup:
        table = CsvTable.from_file(path, INSTANCE_COLUMNS)
        if known is not None:
            _, slots = known.grid(slots=slots)
        algorithm = choice.algorithm(table.columns, known, slots, self.ties)
        instance = instance_in(table, algorithm.constraint)
        reds = instance.n - len(instance.greens)
        if n not in (None, instance.n):
            raise InputError(f"{path} has {instance.n} elements, but n = {n}")
        if self.reds is not None and reds not in parse_integers(self.reds, "--reds"):
            raise InputError(f"{path} has {reds} reds, but --reds is {self.reds}")
        note_likely_slips(algorithm, table.columns, instance.labels or ())
        return Matchup(algorithm, instance, str(path), slots, self._target(algorithm))

    def _attack(self, name: str, n: int) -> Attack:
        attack = Attack(name.lower(), n, **self.shape)
        if self.reds is not None:
            if "red_share" in self.shape:
                raise InputError("give only one of --reds and --red-share")
            allowed = parse_integers(self.reds, "--reds")
            if attack.uses_many_reds or attack.is_fixed or attack.red_count not in allowed:
                attack = replace(attack, reds=max(allowed))
        if "red_share" in self.shape and not attack.uses_many_reds:
            raise InputError(f"the attack {name} sets its own number of reds")
        if attack.is_fixed and (unused := [key for key in self.shape if key != "groups"]):
            flag = unused[0].replace("_", "-")
            raise InputError(f"the attack {name} sets its own values and sizes, so not --{flag}")
        if "spike" in self.shape and attack.name != "early-spike":
            raise InputError("--spike goes with the attack early-spike")
        return attack


def _read_adversary(path: Path | None, normalize: bool) -> Distribution | ShiftedAdversary | None:
    """What `--against` names. Only `simulate` can use the adversary of a continuous solution."""
    try:
        return read_against(path, normalize)
    except InputError:
        if path is not None and path.is_file():
            from ..solvers import load_solution

            with suppress(InputError):
                return load_solution(path).adversary
        raise


def parse_numbers(text: str, flag: str) -> list[float]:
    """The numbers in "0.1,0.5"."""
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise InputError(f"{flag} takes numbers with commas between them, not {text!r}") from None
