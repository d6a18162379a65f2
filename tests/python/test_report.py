"""The report, in a real browser, by what a person would see."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from browser import COUNT_PIXELS, clock, picture, tints
from playwright.sync_api import Page, expect
from support import pier, tank

import gpusph


def show(page: Page, scene: gpusph.Scene, **plan: Any) -> gpusph.Run:
    run = gpusph.run(scene, "run", overwrite=True, **plan)
    page.goto((run.folder / "report.html").as_uri())
    return run


def numbers(page: Page, selector: str) -> list[float]:
    text = page.locator(selector).inner_text()
    return [float(number) for number in re.findall(r"-?\d+\.?\d*(?:e[-+]?\d+)?", text)]


def test_a_value_can_be_read_and_a_clipped_range_is_marked(page: Page) -> None:
    spike = "1000 * y + 9000 * exp(-((x - 0.5)^2 + (y - 0.5)^2) / 1e-5)"
    fill = [{"shape": gpusph.Box(min=(0, 0), max=(1, 1)), "pressure": spike}]
    scene = gpusph.Scene(spacing=1 / 351, end_time=1, fluid={"density": 1e5}, fill=fill)
    frame = show(page, scene, steps=0).frame()
    assert len(frame) > 100_000 and Path("run/report.html").stat().st_size < 30e6
    expect(page.locator("#over")).to_be_visible()
    assert numbers(page, "#span")[1] == pytest.approx(frame.pressure.max(), rel=1e-3)
    assert numbers(page, "#ticks") == [200, 400, 600, 800]
    page.locator("#view").hover(position={"x": 500, "y": 150})
    value, _, height = numbers(page, "#reading")
    assert value == pytest.approx(1000 * height, abs=10) and 0.6 < height < 0.9
    before = picture(page)
    page.fill("#high", "20000")
    page.keyboard.press("Enter")
    expect(page.locator("#over")).to_be_hidden()
    assert picture(page) != before


def test_fluids_are_named_and_a_solid_is_filled(page: Page) -> None:
    lower, upper = (gpusph.Box(min=(0, y), max=(0.4, y + 0.1)) for y in (0, 0.1))
    ball = {"shape": gpusph.Disc(center=(0.2, 0.9), radius=0.4), "body": {"density": 1000}}
    scene = tank(
        fluids=[{"name": "<i>oil", "density": 800}],
        fill=[{"shape": lower}, {"shape": upper, "fluid": "<i>oil"}],
        walls=[tank()["walls.0"], ball],
    )
    show(page, scene, steps=0)
    expect(page.locator("#names span")).to_have_text(["fluid", "<i>oil"])
    expect(page.locator("figure", has_text="Centre of mass, y")).to_contain_text("<i>oil")
    _, body, fluid = tints(page)
    assert body / fluid == pytest.approx(np.pi * 0.4**2 / (0.42 * 0.22), rel=0.1)


def test_solids_in_3d_hide_what_is_behind_them_and_can_be_sliced(page: Page) -> None:
    show(page, pier(), steps=0)
    for _ in range(4):
        walls, body, fluid = tints(page)
        page.uncheck("#walls")
        # The post hides some water, and the tank's near sides hide none.
        assert 1.02 < tints(page)[2] / fluid < 1.4 and walls > 10_000 and body > 3000
        page.check("#walls")
        page.mouse.move(300, 300)
        page.mouse.down()
        page.mouse.move(535, 300)
        page.mouse.up()
    pictures = {picture(page)}
    for mode in ["Free surface", "Slice across y"]:
        page.select_option("#mode", label=mode)
        pictures.add(picture(page))
    expect(page.locator("#plane")).to_have_text("y = 0.2 m")
    through_post = tints(page)[2]
    page.locator("#cut").fill("0.3")
    assert len(pictures) == 3 and through_post / tints(page)[2] == pytest.approx(0.8, abs=0.07)


def test_a_failed_run_opens_on_its_last_good_state(page: Page) -> None:
    scene = gpusph.Scene.builtin("dam_break").replace({"numerics.time_step": 0.0004})
    with pytest.warns(gpusph.SceneWarning), pytest.raises(gpusph.BlowUpError) as failure:
        gpusph.run(scene.replace({"output.history_rows": 2000}), "run")
    page.goto(Path("run/report.html").absolute().as_uri())
    expect(page.locator("#failure")).to_contain_text("last good state. The ring is at (")
    assert f"last good state, at t = {clock(page):g} s" in str(failure.value)


def test_plots_give_values_and_bands_and_follow_the_player(page: Page) -> None:
    probe = {"name": "floor", "measure": gpusph.Pressure(at=(0.2, 0))}
    study = gpusph.converge(tank(spacing=0.01, probes=[probe]), "run", tolerance=0.2, of="floor")
    assert "already" in str(study.advice) and study.findings["floor"]["error"] < 0.05
    page.goto((study.run.folder / "report.html").as_uri())
    figure = page.locator("figure", has_text="floor (Pa)")
    expect(figure).to_contain_text("of its greatest size, mostly from")
    figure.locator(".u-over").hover()
    expect(figure.locator(".u-value").nth(1)).to_contain_text("±")
    time, value, half = numbers(page, "figure:first-child .u-legend")
    row = np.argmin(np.abs(study.bands["time"] - time))
    assert value == pytest.approx(study.run.history["floor"][row], rel=1e-5)
    assert half == pytest.approx(study.bands["floor_high"][row] - value, rel=0.06)
    plot = figure.locator(".u-over").bounding_box()
    for frame in (1, 2):
        page.locator("#time").fill(str(frame))
        cursor = figure.locator(".now").bounding_box()
        assert plot and cursor
        assert (cursor["x"] - plot["x"]) / plot["width"] == pytest.approx(frame / 2, abs=0.01)


def test_a_thinned_report_draws_no_holes_but_the_fluids_own(page: Page) -> None:
    square, void = gpusph.Box(min=(0, 0), max=(1, 1)), gpusph.Disc(center=(0.5, 0.5), radius=0.2)
    areas = []
    for shape in [square, gpusph.Difference(shape=square, minus=void)]:
        scene = gpusph.Scene(
            spacing=0.005,
            end_time=1,
            fluid={"density": 1},
            fill=[{"shape": shape}],
            output={"frames": 100},
        )
        page.goto((gpusph.run(scene, steps=0, overwrite=True).folder / "report.html").as_uri())
        expect(page.locator("#details")).to_contain_text("Thinned")
        drawn, holes = page.evaluate(COUNT_PIXELS)
        areas.append(drawn)
        assert holes == 0
    assert areas[1] / areas[0] == pytest.approx(1 - 3.1416 * 0.2**2, abs=0.02)
