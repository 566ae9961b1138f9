"""Identities and their labels."""

import json
from pathlib import Path

from helpers import algorithm_file

from arena.registry.catalog import Catalog
from arena.registry.identity import Identity, full_labels, label
from arena.registry.labels import with_alias, with_unique_labels


def labels(entrants):
    return [each.label for each in entrants]


def test_an_identity_survives_json():
    catalog = Catalog()
    for spec in ("sbp", algorithm_file("mine"), algorithm_file("bad", top="1 +")):
        identity = catalog.one("algorithm", spec).identity
        assert (
            Identity.from_json(json.loads(json.dumps(identity.to_json()))) == identity
        )


def test_a_label_shows_the_changed_parameters_unless_told_otherwise():
    identity = Identity("mine", {"j": "1", "k": "2"}, changed=("k",), qualifier="a.py")
    assert label(identity) == "mine:k=2 (a.py)"
    assert label(identity, also_show=["j"]) == "mine:j=1,k=2 (a.py)"
    assert label(identity, without=["k"]) == "mine (a.py)"


def test_full_labels_show_the_default_value_of_a_sweep():
    entrants = Catalog().resolve("adversary", "theorem1:uniform=false,true")
    shown = full_labels(each.identity for each in entrants)
    assert shown["theorem1"] == "theorem1:uniform=false"


def test_an_alias_hides_parameters_except_in_a_sweep():
    swept = Catalog().resolve("adversary", "random:requests=3,4")
    assert labels(with_alias(swept[:1], "r")) == ["r"]
    assert labels(with_alias(swept, "r")) == ["r:requests=3", "r:requests=4"]


def test_entrants_of_one_name_are_told_apart_and_repeats_are_dropped():
    for folder in ("one", "two"):
        Path(folder).mkdir()
        Path(algorithm_file("sbp", top=f"# {folder}")).rename(f"{folder}/sbp.py")
    catalog = Catalog()
    specs = ["sbp", "sbp", "one/sbp.py", "two/sbp.py"]
    entrants = [catalog.one("algorithm", spec) for spec in specs]
    unique = with_unique_labels(catalog, entrants)
    assert labels(unique) == ["sbp", "sbp (one/sbp.py)", "sbp (two/sbp.py)"]


def test_the_random_stream_is_the_side_the_name_the_settings_and_the_seed():
    entrant = Catalog().one("adversary", "random:requests=3")
    [renamed] = with_alias([entrant], "other")
    assert renamed.factory()(7)._stream == "adversary|random:requests=3|7"
