"""The live view and the player, in a real browser. Every request goes to the run's own port."""

import os
import re
import signal
import socket
import subprocess
from collections.abc import Iterator
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from pathlib import Path

import pytest
from playwright.sync_api import Page, expect, sync_playwright
from support import PROGRAM, command, tank, wait_until

import gpusph

expect.set_options(timeout=120_000)
QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]

# The pixels that are drawn, and the blank ones that have drawn ones on all four sides within 4.
COUNT_PIXELS = """() => {
  const view = document.getElementById("view"), { width, height } = view;
  const { data } = view.getContext("2d").getImageData(0, 0, width, height);
  const isDrawn = (pixel) => data[4 * pixel + 3] > 0;
  let [drawn, holes] = [0, 0];
  for (let pixel = 4 * width; pixel < width * (height - 40); pixel++) {
    const isShut = (step) => [1, 2, 3, 4].some((far) => isDrawn(pixel + far * step));
    if (isDrawn(pixel)) drawn++;
    else if ([1, -1, width, -width].every(isShut)) holes++;
  }
  return [drawn, holes];
}"""


@pytest.fixture
def page() -> Iterator[Page]:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=os.environ["CHROMIUM"], args=QUIET)
        page, errors = browser.new_page(viewport={"width": 1100, "height": 900}), []
        page.on("pageerror", lambda error: errors.append(error))
        yield page
        assert errors == []


@contextmanager
def watched(scene: gpusph.Scene, *flags: str) -> Iterator[tuple[subprocess.Popen[str], int]]:
    scene.save("scene.ron")
    arguments = [
        PROGRAM,
        "scene.ron",
        "--watch",
        "--out",
        "run",
        "--quiet",
        "--threads",
        "1",
        *flags,
    ]
    with subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert process.stderr
            found = re.fullmatch(
                r"Watch it at http://127\.0\.0\.1:(\d+)/\n", process.stderr.readline()
            )
            assert found
            yield process, int(found[1])
        finally:
            process.kill()


def status_of(port: int, path: str, method: str = "GET", host: str = "127.0.0.1") -> int:
    with closing(HTTPConnection("127.0.0.1", port, timeout=120)) as connection:
        connection.request(method, path, headers={"Host": f"{host}:{port}"})
        reply = connection.getresponse()
        reply.read()
        return reply.status


def picture(page: Page) -> str:
    return str(page.evaluate("document.getElementById('view').toDataURL()"))


def clock(page: Page) -> float:
    expect(page.locator("#clock")).to_contain_text("t = ")
    return float(page.locator("#clock").inner_text().split()[2])


def test_the_page_follows_a_run_goes_back_to_a_frame_and_learns_of_the_end(page: Page) -> None:
    probe = {"name": "<img src=x>", "measure": gpusph.Pressure(at=(0.2, 0))}
    with watched(tank(end_time=1e5, probes=[probe])) as (process, port):
        page.goto(f"http://127.0.0.1:{port}/")
        # No second frame is due for hours, so these come from the solver.
        for _ in range(2):
            before = clock(page)
            wait_until(lambda before=before: clock(page) > before)  # type: ignore[misc]
        expect(page.locator("#charts")).to_contain_text("<img src=x> (Pa)")
        assert page.locator("img").count() == 0 and page.evaluate(COUNT_PIXELS)[0] > 10_000
        page.locator("#time").fill("0")
        expect(page.locator("#clock")).to_have_text("t = 0 s")
        process.send_signal(signal.SIGINT)
        expect(page.locator("#status")).to_contain_text("has ended. For all")
        expect(page.locator("dl")).to_contain_text("interrupted")
        assert clock(page) == 0 and process.wait() == 130


def test_a_thinned_3d_run_turns_and_zooms_with_no_holes(page: Page) -> None:
    ball = {"shape": gpusph.Box(min=(0, 0, 0), max=(1, 1, 1)), "pressure": 0}
    scene = gpusph.Scene(
        spacing=1 / 66, end_time=1e3, fluid={"density": 1}, fill=[ball], output={"frames": 0}
    )
    with watched(scene) as (_, port):
        page.goto(f"http://127.0.0.1:{port}/")
        clock(page)
        pictures, areas = {picture(page)}, []
        page.mouse.move(500, 300)
        page.mouse.down()
        for act in [
            lambda: page.mouse.move(560, 340),
            lambda: page.click("#zoom-out"),
            lambda: page.click("#reset"),
        ]:
            drawn, holes = page.evaluate(COUNT_PIXELS)
            areas.append(drawn)
            assert drawn > 30_000 and holes == 0
            act()
            page.mouse.up()
            pictures.add(picture(page))
        assert len(pictures) == 3 and areas[2] == pytest.approx(areas[1] / 1.5**2, rel=0.05)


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


def test_it_serves_nothing_but_the_run_and_only_on_127_0_0_1() -> None:
    with watched(tank(end_time=1e5)) as (_, port):
        Path("run/notes.txt").write_text("private")
        wait_until(lambda: status_of(port, "/frame?0") == 200)
        assert status_of(port, "/", host="localhost") == 200
        for path in [
            "/notes.txt",
            "/checkpoint.bin",
            "/../scene.ron",
            "/frame?1",
            "/frame?../scene.ron",
        ]:
            assert status_of(port, path) == 404
        assert status_of(port, "/", host="another.example") == 403
        assert status_of(port, "/", "POST") == 405
        tables = "".join(table.read_text() for table in Path("/proc/net").glob("tcp*"))
        assert re.findall(rf"(\w+):{port:04X} \w+:0000 0A", tables) == ["0100007F"]

        taken = command("scene.ron", f"--watch={port}", "--out", "second")
        assert taken.returncode == 2 and "another port" in taken.stderr
        assert not Path("second").exists()


def test_clients_that_stall_or_poll_change_nothing_of_the_run() -> None:
    scene = tank(end_time=20)
    with watched(scene) as (process, port):
        address = ("127.0.0.1", port)
        with socket.create_connection(address) as silent, socket.create_connection(address) as deaf:
            silent.sendall(b"GET / HT")
            deaf.sendall(b"GET /news HTTP/1.1\r\nHost: localhost\r\n\r\n")
            assert status_of(port, "/news") == 200
            assert process.wait(120) == 0
    gpusph.run(scene, "unwatched")
    for name in ["history.csv", "frame_00002.vtu"]:
        assert Path("run", name).read_bytes() == Path("unwatched", name).read_bytes()


def test_a_run_from_python_frees_its_port(capsys: pytest.CaptureFixture[str]) -> None:
    gpusph.run(tank(), watch=True)
    port = int(capsys.readouterr().out.split(":")[2].strip("/\n"))
    gpusph.run(tank(), watch=port, overwrite=True)
    assert f":{port}/" in capsys.readouterr().out
