"""Interrupts, threads, forks and Dask."""

import _thread
import multiprocessing
import re
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest
import scatterloft as sl

MANUAL = Path(__file__).resolve().parents[2] / "docs" / "python.md"


@pytest.fixture
def ctrl_c():
    """A process that a shell started in the background ignores the signal."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.usefixtures("ctrl_c")
def test_ctrl_c_stops_a_write_and_leaves_no_output(hills):
    def interrupt_once_it_writes():
        # This runs only if the write has released the interpreter's lock.
        while not any(Path().iterdir()):
            time.sleep(0.01)
        _thread.interrupt_main()

    loft = sl.interpolate(hills, fair="off")
    threading.Thread(target=interrupt_once_it_writes, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        loft.write("a.stl", tolerance=1e-6)
    assert not Path("a.stl").exists()
    assert loft(*hills[0, :2]) == pytest.approx(hills[0, 2])


def middle_height(points):
    return sl.interpolate(points)(5, 5)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks safely")
def test_a_forked_child_starts_threads_of_its_own(plane):
    middle_height(plane)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(middle_height, [plane]).get(timeout=120) == pytest.approx(101.5)


def test_the_manual_s_dask_recipe_gives_the_files_of_a_batch():
    x, y = 999 * np.random.default_rng(0).random((2, 3000))
    np.savetxt("county.csv", np.c_[x, y, 9 * np.sin(x / 90) * np.cos(y / 70)], delimiter=",")
    recipe = next(code for code in re.findall(r"```python\n(.*?)```", MANUAL.read_text(), re.S) if "Client" in code)
    Path("recipe.py").write_text(recipe.replace("county.laz", "county.csv").replace("cell=1", "cell=10"))
    subprocess.run([sys.executable, "recipe.py"], check=True, timeout=300)
    tiles = sorted(Path("tiles").glob("*.ply"))
    batch = [sys.executable, "-m", "scatterloft", "convert", *tiles, *"--cell 10 --out-dir batch --to tif".split()]
    subprocess.run(batch, check=True)
    ours, theirs = ({path.name: path.read_bytes() for path in Path(name).iterdir()} for name in ("grids", "batch"))
    assert len(ours) == 4 and ours == theirs
