"""Parameters whose value is another algorithm, such as the guard's `adviser`.

A constructor declares one as `adviser: Algorithm | None`. A user writes it as
`guard:adviser=mine.py,adviser.k=2`. The catalog resolves the value to an entrant of its
own, and for each match the constructor is given a new player of that entrant.
"""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from ..formats.files import FilePath
from ..game.errors import InputError
from ..game.players import Algorithm
from .entrants import Entrant, Plugin
from .identity import with_settings
from .parameters import ALGORITHM_TYPE, UNSET_WORDS, Parameter
from .specs import split_settings


@dataclass(frozen=True)
class Advised:
    """A spec for a plugin together with an adviser that may be a Python object.

    Attributes:
        plugin: The name of the plugin that takes the adviser.
        parameter: The parameter that takes it.
        adviser: The adviser's own spec.
    """

    plugin: str
    parameter: str
    adviser: "AlgorithmSpec"


AlgorithmSpec = FilePath | type[Algorithm] | Algorithm | Advised


def guarded(adviser: AlgorithmSpec) -> Advised:
    """Put an algorithm under the guard, which keeps its competitive ratio at most 4.

    The guard follows the adviser wherever that keeps the guarantee, and overrules it
    elsewhere. The bound is proved for boards that are not wide.

    Args:
        adviser: Anything that `play` takes as an algorithm: a name, a `.py` file, a
            policy, a class or an object.

    Returns:
        A value that is accepted wherever an algorithm is. `guarded("legs")` plays the
        same as `"guard:adviser=legs"`.
    """
    return Advised("guard@built-in", "adviser", adviser)


def split_advisers(
    settings: str, parameters: Iterable[Parameter]
) -> tuple[str, dict[str, str]]:
    """Split settings into the plugin's own, and the spec of each of its advisers.

    For example, `k=1,adviser=mine.py,adviser.k=2` gives `k=1` and
    `{"adviser": "mine.py:k=2"}`.
    """
    takers = [each.name for each in parameters if each.type == ALGORITHM_TYPE]
    own: list[str] = []
    names: dict[str, str] = {}
    inner_settings: dict[str, list[str]] = {taker: [] for taker in takers}
    for setting in filter(str.strip, settings.split(",")):
        key, equals_sign, value = (part.strip() for part in setting.partition("="))
        parameter, dot, inner_key = key.replace("-", "_").partition(".")
        if parameter not in takers or not equals_sign:
            own.append(setting)
        elif dot:
            inner_settings[parameter].append(f"{inner_key}={value}")
        elif parameter in names:
            raise InputError(f"the parameter {parameter!r} is given twice")
        elif value.lower() in UNSET_WORDS:
            own.append(setting)
        else:
            names[parameter], after_colon = split_settings(value)
            inner_settings[parameter] += filter(None, [after_colon])

    specs = {}
    for parameter, inner in inner_settings.items():
        if parameter in names:
            specs[parameter] = with_settings(names[parameter], ",".join(inner))
        elif inner:
            raise InputError(
                f"{parameter}.{inner[0]} needs an algorithm; add {parameter}=ALG"
            )
    return ",".join(own), specs


def with_advisers(
    entrant: Entrant, plugin: Plugin, advisers: Mapping[str, Entrant]
) -> Entrant:
    """Return the entrant with its advisers' parameters, code and files in its identity.

    If an adviser cannot be loaded, neither can the entrant.
    """
    if not advisers:
        return entrant
    identity = entrant.identity
    values: dict[str, str] = {}
    changed = set(identity.changed)
    for name in (parameter.name for parameter in plugin.parameters):
        if name in advisers:
            inner = advisers[name].identity
            # An adviser that exists only in Python has no spec.
            values[name] = inner.spec.removesuffix(f":{inner.settings}") or inner.name
            values |= {f"{name}.{key}": text for key, text in inner.parameters.items()}
            changed |= {name, *(f"{name}.{key}" for key in inner.changed)}
        elif name in identity.parameters:
            values[name] = identity.parameters[name]

    fingerprints = identity.fingerprint
    digests = dict(identity.origin.digests)
    for adviser in advisers.values():
        fingerprints += adviser.identity.fingerprint
        digests |= adviser.identity.origin.digests

    entrant = replace(entrant, advisers=tuple(advisers.items())).with_identity(
        parameters=values,
        changed=tuple(name for name in values if name in changed),
        fingerprint=hashlib.sha256(fingerprints.encode()).hexdigest(),
        origin=replace(identity.origin, digests=digests),
    )
    for name, adviser in advisers.items():
        if fault := adviser.fault:
            message = f"its {name} {values[name]} cannot be loaded: {fault.message}"
            return entrant.with_fault(replace(fault, message=message))
    return entrant
