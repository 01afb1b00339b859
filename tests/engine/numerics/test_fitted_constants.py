"""The constants in use agree with what the scripts beside them derive, but for those listed."""

import importlib

import pytest

from tests.support import ROOT

RECIPES = [
    recipe
    for path in sorted((ROOT / "engine").rglob("fit_constants.py"))
    for recipe in importlib.import_module(".".join(path.relative_to(ROOT).with_suffix("").parts)).RECIPES
]
# These keep their released values, so that published numbers repeat; docs/measurements.md has both.
AS_RELEASED = {
    "FAST_FADING",
    "SLOW_FADING",
    "bias: speed",
    "NEAR_UNIT_ROOT[0]",
    "NEAR_UNIT_ROOT[3]",
    "PER_EVIDENCE",
}
AS_RELEASED |= {"PER_REGRESSOR", "WANDERS", "PER_COEFFICIENT", "PER_HORIZON", "PLAUSIBLE"}
QUICK = {"RANDOM_WALK_SPEED", "DETECTABLE[c]"}


def case(recipe):
    name = next(iter(recipe.in_use))
    return pytest.param(recipe, id=name, marks=() if name in QUICK else pytest.mark.slow)


@pytest.mark.parametrize("recipe", [case(recipe) for recipe in RECIPES if set(recipe.in_use) - AS_RELEASED])
def test_a_constant_is_within_a_tenth_or_three_errors_of_what_its_script_derives(recipe):
    derived, error = recipe.derived(0.2 if QUICK & set(recipe.in_use) else 1)
    for (name, value), mean, slack in zip(recipe.in_use.items(), derived, 3 * error, strict=True):
        assert name in AS_RELEASED or abs(value - mean) <= max(0.1 * abs(mean), slack), (name, mean)
