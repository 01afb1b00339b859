"""The constants in use are those that the scripts beside them derive."""

import importlib

import numpy as np
import pytest

from tests.support import ROOT

RECIPES = [
    recipe
    for path in sorted((ROOT / "engine").rglob("fit_constants.py"))
    for recipe in importlib.import_module(".".join(path.relative_to(ROOT).with_suffix("").parts)).RECIPES
]
QUICK = {"RANDOM_WALK_SPEED", "DETECTABLE[c]"}


def case(recipe):
    name = next(iter(recipe.in_use))
    return pytest.param(recipe, id=name, marks=() if name in QUICK else pytest.mark.slow)


@pytest.mark.parametrize("recipe", [case(recipe) for recipe in RECIPES])
def test_a_constant_is_within_a_tenth_or_three_errors_of_what_its_script_derives(recipe):
    derived, error = recipe.derived(0.2 if QUICK & set(recipe.in_use) else 1)
    in_use = np.array(list(recipe.in_use.values()))
    assert (np.abs(in_use - derived) <= np.maximum(0.1 * np.abs(derived), 3 * error)).all(), derived
