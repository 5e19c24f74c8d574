import multiprocessing
from concurrent.futures import ThreadPoolExecutor

import pytest
from tqdm import tqdm

import expcensor as ec


def study(**options):
    design = ec.Design([5, 9, 12], 0, [1, 2, 3])
    return ec.simulate(
        design,
        method=["bootstrap", "profile"],
        n_sim=700,
        n_draws=499,
        rng=0,
        **options,
    ).summary_frame()


def test_results_do_not_depend_on_workers():
    expected = study()
    with ThreadPoolExecutor(2) as executor:

        def futures(function, blocks):
            return [executor.submit(function, block) for block in blocks]

        for workers in (executor.map, futures):
            assert study(workers=workers).equals(expected)
    assert study(workers=2).equals(expected)


def test_progress_shows_on_request_but_not_in_a_pipe(capsys):
    study()
    assert capsys.readouterr().err == ""
    study(progress=True)
    assert "700/700" in capsys.readouterr().err


def test_an_interrupt_leaves_no_process_behind(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(tqdm, "update", interrupt)
    with pytest.raises(KeyboardInterrupt):
        study(workers=2)
    assert multiprocessing.active_children() == []
