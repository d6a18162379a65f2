"""Stepping in memory, and what Python may do meanwhile."""

import multiprocessing
import os
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support import tank, wait_until

import gpusph
from gpusph import Scene, Simulation
from gpusph.simulation import Backend


@pytest.mark.parametrize("backend", ["cpu", "gpu", "reference"])
def test_particles_probes_and_samples_of_still_water_are_hydrostatic(backend: Backend) -> None:
    scene = tank(
        probes=[
            {"name": "floor", "measure": gpusph.Pressure(at=(0.2, 0))},
            {"name": "air", "measure": gpusph.Velocity(at=(0.2, 0.35))},
            {"name": "load", "measure": gpusph.Force(wall="tank")},
        ],
        samples=[
            {"name": "grid", "over": gpusph.Grid(min=(0.1, 0.05), max=(0.3, 0.35), points=(3, 4))}
        ],
    )
    simulation = Simulation(scene, backend=backend)
    history = simulation.record([0, 0.01, 0.02])
    assert history["time"] == pytest.approx([0, 0.01, 0.02]) and simulation.time == pytest.approx(
        0.02
    )
    assert history["floor"] == pytest.approx(1962, rel=0.03) and np.isnan(history["air_x"]).all()
    assert history["load_y"] == pytest.approx(-1962 * 0.4, rel=0.03)

    frame = simulation.frame()
    assert frame.id.tolist() == list(range(200)) and frame.mass.sum() == pytest.approx(80)
    assert frame.pressure == pytest.approx(9810 * (0.2 - frame.position[:, 1]), abs=80)
    grid = simulation.sample("grid")
    assert grid.stress.shape == (3, 4, 6) and np.isnan(grid.pressure[:, 2:]).all()
    assert grid.pressure[:, :2] == pytest.approx(9810 * (0.2 - grid.position[:, :2, 1]), abs=60)
    assert simulation.sample((0.1, 0.05)).pressure == grid.pressure[0, 0]


def test_a_ball_falls_freely_step_by_step_and_past_its_end() -> None:
    ball = gpusph.Sphere(center=(0, 0, 0), radius=0.1)
    scene = Scene(
        spacing=0.025,
        end_time=0.01,
        gravity=(0, 0, -9.81),
        fluid={"density": 1000},
        fill=[{"shape": ball}],
    )
    simulation = Simulation(scene, threads=1)
    for count in [1, 0, 39]:
        simulation.step(count)
    assert simulation.steps == 40 and simulation.time > scene.end_time
    assert simulation.frame().velocity.mean(axis=0) == pytest.approx(
        [0, 0, -9.81 * simulation.time], abs=1e-5
    )


def test_bad_arguments_warnings_and_blow_ups() -> None:
    simulation = Simulation(tank())
    for attempt, phrase in [
        (lambda: Simulation(tank(), backend="cpus"), "did you mean `cpu`"),  # type: ignore[arg-type]
        (lambda: Simulation(tank(), threads=0), "from 1 to 1024"),
        (lambda: simulation.advance_to(np.inf), "finite time"),
        (lambda: simulation.step(-1), "from 0 up"),
        (lambda: simulation.record([0.02, 0.01]), "ascending"),
        (lambda: simulation.sample("wake"), "no sample `wake`"),
        (lambda: simulation.sample([(0, 0, 1)]), "2D"),
        (lambda: simulation.frame().picture(width=5), "from 400"),
    ]:
        with pytest.raises(gpusph.InputError, match=phrase):
            attempt()
    assert simulation.steps == 0
    with pytest.warns(gpusph.SceneWarning, match="time_step") as caught:
        unstable = Simulation(tank(numerics={"time_step": 0.02}))
    assert caught[0].filename == __file__
    for _ in range(2):
        with pytest.raises(gpusph.BlowUpError, match="blew up"):
            unstable.advance_to(10)


def test_other_threads_run_while_it_steps_and_ctrl_c_leaves_it_whole() -> None:
    simulation, unbroken = Simulation(tank(), threads=1), Simulation(tank(), threads=1)

    def interrupt() -> None:
        wait_until(lambda: simulation.steps > 0)
        os.kill(os.getpid(), signal.SIGINT)

    # With so long an interval, the thread runs only if the steps give up the GIL.
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        threading.Thread(target=interrupt).start()
        with pytest.raises(KeyboardInterrupt):
            simulation.advance_to(1000)
    finally:
        sys.setswitchinterval(interval)
    simulation._inner.advance(1000, 5)
    unbroken._inner.advance(1000, simulation.steps)
    assert simulation.time < 1000
    assert (simulation.frame().position == unbroken.frame().position).all()


def last_frame(scene: Scene) -> gpusph.Frame:
    simulation = Simulation(scene, backend="cpu", threads=2)
    simulation.advance_to(0.02)
    return simulation.frame()


def test_sweeps_in_threads_and_in_forked_processes_give_the_same_bits() -> None:
    # A round shape is relaxed, which set-up does in parallel.
    drop = tank(fill=[{"shape": gpusph.Disc(center=(0.2, 0.15), radius=0.1)}])
    scenes = [drop.replace({"fluid.model.viscosity": value}) for value in [0.001, 5]]
    expected = [last_frame(scene).velocity.tolist() for scene in scenes]
    with ThreadPoolExecutor() as threads:
        assert [frame.velocity.tolist() for frame in threads.map(last_frame, scenes)] == expected
    with multiprocessing.get_context("fork").Pool(2) as pool:
        frames = pool.map_async(last_frame, scenes).get(120)
    assert [frame.velocity.tolist() for frame in frames] == expected
