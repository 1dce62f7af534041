"""Reading a solution, and checking it. No claim of a file is passed on as proved unchecked."""

import warnings
from dataclasses import replace
from fractions import Fraction
from typing import Any, cast, get_args

from ..files.archive import DamagedError
from ..files.document import PLAYERS, Document, stored_number
from ..files.solution_file import Contents, read_contents
from ..files.strategy_types import Terms, proved_anew, type_of, with_no_reds
from ..game.certificates import Certificate, Certificates
from ..proof.claim import Verdict, judge, judge_gap
from ..support.collector import collector_paused
from ..support.errors import InputError, InputWarning, TooLargeError
from ..support.files import FilePath
from ..support.numerals import interval_text
from .solution import AnyGame, Solution, Status, finished

_QUICK_SECONDS = 2.0
_SHORT_BITS = 800
"""A proof with longer numbers takes longer in proportion."""


def load_solution(path: FilePath, *, check: bool = True) -> Solution:
    """The solution in a JSON or .npz file, or in a file of threshold rules.

    Each bound is checked if that is quick, and a false one gives way to what is proved, with a
    warning. The others stay as saved, and `is_checked` is False.

    Args:
        check: If False, both bounds stay as saved.
    """
    saved = _read(path)
    return checked(saved, path) if check else saved


@collector_paused()  # Until the file's many small objects are gone again.
def _read(path: FilePath) -> Solution:
    document = Document(path)
    try:
        return _as_saved(document)
    except DamagedError:
        raise
    except InputError as error:
        raise type(error)(f"{path} cannot be used: {error}") from None


def _as_saved(document: Document) -> Solution:
    game, algorithm, adversary = read_contents(document)
    stated = document.numbers
    lower, upper, exact = stated["lower"], stated["upper"], stated.get("exact")
    seconds = stored_number(document.fields.get("seconds"), "seconds")
    if not (0 <= lower <= upper <= 1 and 0 <= seconds < 1e15):
        raise InputError("its bounds or its seconds are out of range")
    if exact is not None:
        if not lower <= exact <= upper:
            raise InputError("its exact value lies outside its bounds")
        lower = upper = exact
    if (status := str(document.fields.get("status"))) not in get_args(Status):
        raise InputError(f"{status!r:.40} is not a status")
    below, above = (str(document.part("certificates", each).get("method")) for each in PLAYERS)
    sides = (
        Certificate(algorithm, lower, below, is_checked=lower == 0),
        Certificate(adversary, upper, above, is_checked=upper == 1),
    )
    return Solution(game, *sides, _true_status(cast(Status, status), sides), float(seconds))


def _true_status(stated: Status, certificates: Certificates) -> Status:
    return finished(certificates) if stated in ("optimal", "gap_reached") else stated


def checked(
    saved: Solution[AnyGame], source: object, however_long: bool = False
) -> Solution[AnyGame]:
    """The solution with each bound checked whose proof is quick, or else `however_long` it is.

    If one is false, both give way to what is proved, and a warning names the `source`.
    """
    lower, upper = saved.certificates
    least, most = (_proved_bound(each, however_long) for each in saved.certificates)
    lower = replace(lower, is_checked=lower.is_checked or least is not None)
    upper = replace(upper, is_checked=upper.is_checked or most is not None)
    low, high = lower.bound if least is None else least, upper.bound if most is None else most
    if lower.bound <= low <= high <= upper.bound:
        return replace(saved, lower_certificate=lower, upper_certificate=upper)
    # A file with one false bound has no word to take for the other.
    lower = proved_anew(lower) if lower.is_checked else lower._trivial(0)
    upper = proved_anew(upper) if upper.is_checked else upper._trivial(1)
    stated = interval_text(saved.lower_certificate.bound, saved.upper_certificate.bound)
    message = (
        f"{source} states {stated}, which its strategies do not "
        f"prove; going on with the proved {interval_text(lower.bound, upper.bound)}"
    )
    warnings.warn(message, InputWarning, stacklevel=1)
    status = _true_status(saved.status, (lower, upper))
    return Solution(saved.game, lower, upper, status, saved.seconds)


def _proved_bound(certificate: Certificate[Any], however_long: bool) -> Fraction | None:
    """None if it is checked already, or its proof would take too long."""
    if certificate.is_checked:
        return None
    row, bits = type_of(certificate.strategy), certificate.bound.denominator.bit_length()
    seconds = row.proof_seconds(certificate.strategy) * max(bits / _SHORT_BITS, 1)
    if seconds > _QUICK_SECONDS and not however_long:
        return None
    try:
        return row.prove(certificate.strategy, Terms(certificate.bound)).bound
    except TooLargeError:
        return None


def verify(source: Solution | FilePath, *, reference: bool = False) -> Verdict:
    """Check a solution, trusting nothing in it. A false claim is a verdict, and no error.

    Args:
        source: A solution, its file, or a file of threshold rules.
        reference: Use the short verifier, which is written to be read. It finds the same bounds,
            but suits only small games. A warning names a strategy that has only one verifier.
    """
    if isinstance(source, Solution):
        contents = Contents(source.game, source.algorithm, source.adversary)
        lower, upper = (each.bound for each in source.certificates)
        stated = {"lower": lower, "value": lower, "upper": upper}
        if source._is_on_a_frontier:
            stated["consistency"] = Fraction(source.consistency or 0)
            stated["frontier_gap"] = Fraction(source.frontier_gap)
        return _verdict(contents, stated, reference)
    document = Document(source)
    try:
        return _verdict(read_contents(document), document.numbers, reference)
    except DamagedError:
        raise
    except TooLargeError as error:
        raise TooLargeError(f"{source} cannot be checked: {error}") from None
    except InputError as fault:
        return Verdict(None, None, (str(fault),))


def _verdict(contents: Contents, stated: dict[str, Fraction], reference: bool) -> Verdict:
    game, *strategies = contents
    rows = list(map(type_of, strategies))
    if reference and (lacking := [row.player for row in rows if not row.has_reference]):
        message = f"its {' and its '.join(lacking)} can be checked by one verifier only"
        warnings.warn(f"{message}, so there is no second opinion", InputWarning, stacklevel=1)
    sides = zip(rows, strategies, ("lower", "upper"), strict=True)
    below, above = (row.prove(each, Terms(stated[key], reference)) for row, each, key in sides)
    below = replace(below, faults=tuple(rows[0].rule_faults(contents.algorithm)))
    consistency = Fraction(0)
    if "consistency" in stated:
        game._check_one_pick('"consistency"')
        guarantee = Certificate(contents.algorithm, below.bound, "verify")
        consistency = with_no_reds(guarantee, to_claim=False).bound
    verdict = judge(game, stated, below, above, consistency)
    if "frontier_gap" not in stated:
        return verdict
    game._check_one_pick('"frontier_gap"')
    return judge_gap(verdict, stated, contents.adversary.floor)
