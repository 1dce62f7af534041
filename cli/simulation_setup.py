"""From the options of `simulate` to an algorithm and its adversary.

The adversary is the first of these that is there, and each has a method below:

    a law on real times    from --against, or else a saved solution's own
    one instance           from --instance
    a named attack         from --attack
    a distribution         from --against, or else a saved solution's own

`known-distribution` may have --against beside an instance or an attack, as what it is told.
An n or a grid that the options leave out is the saved solution's, or else the distribution's.
"""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, cast

from ..algorithms import Dynkin, SampleThreshold
from ..algorithms.given import game_made_for
from ..algorithms.ordinal.known_instance import KnownInstance
from ..analysis.simulation.attacks import Attack
from ..analysis.simulation.simulate import aimed_at, played_ties
from ..analysis.simulation.trials import Adversary
from ..discretize import Distribution
from ..discretize.finite.distribution import Against, as_distribution
from ..discretize.terms import Ties
from ..game import Algorithm, InputError
from ..game.csv_files import instance_in, instance_table
from ..game.interfaces import AdversaryStrategy
from ..game.matroids import SINGLE_ITEM
from ..game.samplers import Sampler
from ..support.numerals import counted, interval_text
from .algorithm_choice import Choice, note_likely_slips
from .algorithm_options import AlgorithmOptions
from .flags import as_flag
from .options import choice, make_game, parse_integers, read_against

_NEAR_ENOUGH = 0.01
"""Within this gap, a solution's adversary is about the worst that its algorithm can meet."""


@dataclass(frozen=True)
class Matchup:
    """What one simulation runs, the adversary in words, and why its figure may flatter."""

    algorithm: Algorithm
    adversary: Adversary
    words: str
    ties: Ties | None
    slots: int | None
    target: int
    caveat: str = ""

    def reds_in_words(self, reds: int) -> str:
        """A law over inputs may have fewer than its most."""
        return "up to " * (isinstance(self.adversary, Sampler) and reds > 0) + counted(reds, "red")

    def baseline(self) -> Algorithm:
        """The classical rule for the same constraint."""
        constraint = self.algorithm.constraint
        return Dynkin() if constraint == SINGLE_ITEM else SampleThreshold(constraint)


@dataclass(frozen=True)
class Setup:
    """The options that say what to simulate. `shape` holds those given for the attack."""

    options: AlgorithmOptions
    instance: Path | None
    decimal_mark: str | None
    attack: str | None
    against: Path | None
    normalize: bool
    n: int | None
    slots: int | None
    ties: Ties | None
    continuous: bool
    reds: str | None
    target: int | None
    shape: dict[str, Any]

    def matchup(self) -> Matchup:
        """Read the files and check that the options agree."""
        chosen = Choice.load(self.options)
        self._check(chosen)
        law = read_against(self.against, self.normalize)
        return self._with_saved(chosen) if self._names_no_adversary else self._with(chosen, law)

    def _with_saved(self, chosen: Choice) -> Matchup:
        """A saved adversary holds an algorithm to the upper bound, and not to its guarantee."""
        advice = "give --instance FILE.csv, --attack NAME or --against DIST.json"
        if (saved := chosen.solution) is None:
            raise InputError(advice)
        if saved.loss <= _NEAR_ENOUGH:
            return self._with(chosen, saved.adversary)
        name, search = self.options.name, "`byzsec attack` searches for its worst input"
        if saved.upper == 1:
            raise InputError(f"{name} has no adversary with a bound, so {advice}; {search}")
        bounds = f"its bounds are {interval_text(saved.lower, saved.upper)}, as saved"
        caveat = f"{name} may do worse than against its adversary: {bounds}; {search}"
        return replace(self._with(chosen, saved.adversary), caveat=caveat)

    def _with(self, chosen: Choice, law: AdversaryStrategy | None) -> Matchup:
        if law is not None and law._has_real_times:
            chosen = chosen.told(law, self.slots, self.ties)
            if (self.instance, self.attack) == (None, None):
                return self._on_real_times(chosen, law)
        known = None if law is None or law._has_real_times else as_distribution(law)
        if self.instance is not None:
            return self._on_instance(chosen, self.instance, known)
        if self.attack is not None:
            return self._under_attack(chosen, self.attack, known)
        return self._against_distribution(chosen, cast(Distribution, known))

    def _on_real_times(self, chosen: Choice, law: AdversaryStrategy) -> Matchup:
        words = self._law_in_words
        if (self.ties, self.slots) != (None, None):
            raise InputError(f"{words} is for continuous time, so it takes no --ties or --slots")
        sampler = law._sampler(self._n(chosen))
        self._check_reds(words, sampler.most_reds)
        return self._matchup(chosen.algorithm(), sampler, words, None)

    def _on_instance(self, chosen: Choice, path: Path, known: Distribution | None) -> Matchup:
        slots = self._slots(chosen, known)
        table = instance_table(path, as_flag)
        if known is not None:
            _, slots = known.grid(slots=slots)
        algorithm = chosen.told(known, slots, self.ties).algorithm(table.columns)
        instance = instance_in(table, algorithm.constraint, choice(self.decimal_mark))
        if self.n not in (None, instance.n):
            raise InputError(f"{path} has {instance.n} elements, but n = {self.n}")
        self._check_reds(str(path), instance.n - len(instance.greens))
        note_likely_slips(algorithm, table.columns, instance.labels or ())
        return self._matchup(algorithm, instance, str(path), slots)

    def _under_attack(self, chosen: Choice, name: str, known: Distribution | None) -> Matchup:
        n, slots = self._settle_grid(chosen, known)
        attack = self._attack(name, n)
        adversary: Adversary = attack
        is_told_the_attack = self.options.must_be_told and self.against is None
        if is_told_the_attack and attack.is_fixed:
            adversary = KnownInstance(slots).discretized(attack.instance())
        elif is_told_the_attack:
            known = attack.distribution(slots)
        algorithm = chosen.told(known, slots, self.ties).algorithm()
        return self._matchup(algorithm, adversary, f"the attack {name}", slots)

    def _against_distribution(self, chosen: Choice, known: Distribution) -> Matchup:
        if self._names_no_adversary and self.slots not in (None, known.slots):
            raise InputError(f"the saved adversary is on {known.slots} slots, not {self.slots}")
        n, slots = self._settle_grid(chosen, known)
        sampler = Against(known, n, slots)
        algorithm = chosen.told(known, slots, self.ties).algorithm()
        matchup = self._matchup(algorithm, sampler, self._law_in_words, slots)
        if self.reds is not None:
            game = make_game(n, slots, self.ties, self.reds, matchup.target)
            known.check(replace(game, picks=max(sampler._picks, chosen.made_for.picks)))
        return matchup

    def _matchup(
        self, algorithm: Algorithm, adversary: Adversary, words: str, slots: int | None
    ) -> Matchup:
        """The game is named outright, so that the baseline plays a saved strategy's too."""
        made_for = game_made_for(algorithm)
        ties = played_ties(algorithm, self.ties, self.continuous)
        target = (made_for.target or 2) if self.target is None else self.target
        if isinstance(adversary, Attack):
            adversary = adversary._aimed(target, made_for.most_reds)
        elif isinstance(adversary, Sampler):
            adversary = aimed_at(adversary, algorithm, target)
        if self.slots is None and made_for.ties:
            slots = made_for.slots
        return Matchup(algorithm, adversary, words, ties, slots if ties else None, target)

    @property
    def _names_no_adversary(self) -> bool:
        return (self.instance, self.attack, self.against) == (None, None, None)

    @property
    def _law_in_words(self) -> str:
        return str(self.against or "its saved adversary")

    def _n(self, chosen: Choice) -> int | None:
        return chosen.made_for.n if self.n is None else self.n

    def _slots(self, chosen: Choice, known: Distribution | None) -> int | None:
        """A distribution's own grid goes before the saved algorithm's."""
        is_open = self.slots is None and (known is None or known.slots is None)
        return chosen.made_for.slots if is_open else self.slots

    def _settle_grid(self, chosen: Choice, known: Distribution | None) -> tuple[int, int]:
        """n and the slots, for an adversary that can adapt to them."""
        n, slots = self._n(chosen), self._slots(chosen, known)
        if known is not None:
            n, slots = known.grid(n, slots)
        if n is None:
            raise InputError("give the number of elements with -n")
        return n, n**3 if slots is None else slots

    def _check(self, chosen: Choice) -> None:
        sources = [each for each in (self.instance, self.attack) if each is not None]
        if len(sources) + (self.against is not None and not self.options.must_be_told) > 1:
            raise InputError("give only one of --instance, --attack and --against")
        if self.decimal_mark is not None and self.instance is None:
            raise InputError("--decimal-mark goes with --instance")
        if self.shape and self.attack is None:
            raise InputError(f"{as_flag(next(iter(self.shape)))} goes with --attack")
        ties = self.ties or (None if self.continuous else chosen.made_for.ties)
        if self.slots is not None and sources and not (ties or self.options.must_be_told):
            raise InputError("--slots needs --ties or --against: continuous time has no grid")

    def _check_reds(self, words: str, reds: int) -> None:
        if self.reds is not None and reds not in parse_integers(self.reds, "--reds"):
            raise InputError(f"{words} has {reds} reds, but --reds is {self.reds}")

    def _attack(self, name: str, n: int) -> Attack:
        attack = Attack(choice(name), n, target=self.target, **self.shape)
        if self.reds is not None:
            allowed = parse_integers(self.reds, "--reds")
            is_set = not (attack.uses_many_reds or attack.is_fixed) and attack.red_count in allowed
            attack = replace(attack, reds=attack.red_count if is_set else max(allowed))
        if attack.is_fixed and (unused := [key for key in self.shape if key != "groups"]):
            flag = as_flag(unused[0])
            raise InputError(f"the attack {name} sets its own values and sizes, so not {flag}")
        if "spike" in self.shape and attack.name != "early-spike":
            raise InputError("--spike goes with the attack early-spike")
        return attack
