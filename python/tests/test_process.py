from pathlib import Path

import pytest

from paim import InputError, PaimError, process
from paim.process import Child, find_paim, flags


def test_flags_are_spelt_as_the_command_spells_them() -> None:
    words = flags(platoon_size=3, fail_safe=True, exit=None, json=False, seed=0, declared={"base": "road"})
    assert words == ["--platoon-size=3", "--fail-safe", "--seed=0", '--declared={"base": "road"}']


def test_a_child_yields_what_it_prints() -> None:
    with Child(["simulate", *flags(flow=100, duration=20, json=True)], quiet=True) as child:
        [summary] = child
    assert summary["collisions"] == 0


def test_bad_input_raises_with_the_reason() -> None:
    with Child(["simulate", "no-such-file.json"], quiet=True) as child:
        with pytest.raises(InputError, match=r"^.*no-such-file\.json"):
            child.receive()
        child.send({"too": "late"})


def test_says_how_to_get_a_missing_command(monkeypatch: pytest.MonkeyPatch, tmp_path: Path) -> None:
    monkeypatch.delenv("PAIM_BIN", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(process, "_clones", list)
    with pytest.raises(PaimError, match="npm run build"):
        find_paim()
    monkeypatch.setenv("PAIM_BIN", str(tmp_path / "paim"))
    with pytest.raises(PaimError, match=r"PAIM_BIN is .* not a file"):
        find_paim()
