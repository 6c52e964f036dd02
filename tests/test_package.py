import traceback
import typing
from collections import Counter
from pathlib import Path

import pytest

import lawlermoore as lm

ROOT = Path(__file__).parents[1]


def test_public_classes_show_under_the_package_name():
    with pytest.raises(lm.InputError) as raised:
        lm.Instance([1], 0)
    assert traceback.format_exception(raised.value)[-1].startswith("lawlermoore.InputError: ")
    classes = [getattr(lm, name) for name in lm.__all__ if name[0].isupper()]
    assert {kind.__module__ for kind in classes} == {"lawlermoore"}


def test_the_annotations_of_solve_and_its_result_can_be_resolved():
    assert typing.get_type_hints(lm.solve)["return"] is lm.Result
    assert typing.get_type_hints(lm.Result)["schedule"] is lm.Schedule


def test_no_folder_has_more_than_15_modules():
    files = [*ROOT.glob("python/**/*.py"), *ROOT.glob("lmcore/*/*.p*")]
    modules = {file.with_suffix("") for file in files if file.stem not in ("__init__", "module")}
    assert max(Counter(module.parent for module in modules).values()) <= 15
