"""Writes gallery.md and its pictures. It needs the Python package, and about ten CPU-minutes.

With the names of scenes, it draws only those again.
"""

import sys
from pathlib import Path
from typing import NamedTuple

import gpusph
from gpusph.frame import Field

DOCS = Path(__file__).resolve().parent
COLUMNS = 3
INTRODUCTION = """# Gallery

Every shipped scene, as the command under it computes it. Each picture gives its time and its field.
Outside a clone, `gpusph new NAME` writes the scene out. A command with `--spacing` is coarser than
the scene, whose own spacing gives [the validated figures](validation.md#figures).
[gallery.py](gallery.py) makes this page.
"""


class Shot(NamedTuple):
    """A scene, and what to show of it."""

    name: str
    time: float
    field: Field = "speed"
    spacing: float | None = None


STRESS: Field = "polymer_stress"
SECTIONS = {
    "Tension and impact": [
        Shot("patch", 2, "pressure"),
        Shot("drop_newtonian", 0.04),
        Shot("drop_oldroyd_b", 0.046, STRESS),
        Shot("drop_3d", 0.034),
        Shot("drop_axisymmetric", 0.04, STRESS),
    ],
    "The paper's own scheme": [
        Shot("paper/patch", 2, "pressure"),
        Shot("paper/drop_newtonian", 0.04),
        Shot("paper/drop_oldroyd_b", 0.046, STRESS),
    ],
    "Water": [
        Shot("dam_break", 0.2),
        Shot("dam_break_lobovsky", 0.95),
        Shot("dam_break_3d", 0.6),
        Shot("shaken_tank", 0.8),
        Shot("standing_wave", 0.15),
        Shot("still_water", 1, "pressure"),
        Shot("slow_tow", 1, "pressure"),
    ],
    "Waves and rivers": [
        Shot("wave_flume", 12, spacing=0.04),
        Shot("regular_wave", 12, spacing=0.04),
        Shot("solitary_wave", 3.6, spacing=0.01),
        Shot("wave_bar", 12, spacing=0.025),
        Shot("surged_tank", 2.6),
        Shot("moored_box", 3, "pressure"),
        Shot("hydraulic_jump", 3),
        Shot("rough_channel", 20),
    ],
    "Jets, dies and films": [
        Shot("folding_jet", 0.45),
        Shot("coiling_jet", 0.65),
        Shot("die_swell", 8),
        Shot("syringe", 0.4),
        Shot("yield_film", 1),
    ],
    "Melts and heat": [
        Shot("printed_strand", 0.7, "temperature"),
        Shot("freezing_mould", 0.15, "temperature"),
        Shot("melt_die", 0.25, STRESS),
        Shot("melt_in_shear", 0.2),
        Shot("squeeze_flow", 0.05, "pressure"),
        Shot("viscous_spreading", 10),
        Shot("heated_cavity", 0.15, "temperature", 0.02),
        Shot("viscous_heating", 1, "temperature"),
        Shot("cooled_pipe", 2, "temperature"),
    ],
    "Swirl": [
        Shot("rod_climbing", 0.3, STRESS),
        Shot("cone_and_plate", 0.1),
    ],
    "Surface tension": [
        Shot("oscillating_drop", 1),
        Shot("sessile_drop", 20, "pressure"),
        Shot("liquid_thread", 19, "pressure"),
        Shot("beads_on_a_string", 15, STRESS),
    ],
    "Free bodies, and several fluids": [
        Shot("floating_box", 1, "pressure"),
        Shot("settling_cylinder", 0.5),
        Shot("cylinder_in_shear", 0.5),
        Shot("rising_bubble", 3, "fluid"),
        Shot("two_layers", 0.1, "fluid"),
        Shot("two_layer_channel", 8),
    ],
    "Closed flows and wakes": [
        Shot("taylor_green", 1),
        Shot("cavity", 5),
        Shot("cavity_re1000", 20, spacing=0.0125),
        Shot("couette", 2.5, STRESS),
        Shot("confined_cylinder", 1.5, STRESS, 0.1),
        Shot("cylinder_wake", 5, spacing=0.01),
    ],
    "Channels and pipes": [
        Shot("poiseuille_newtonian", 3),
        Shot("poiseuille_oldroyd_b", 1, STRESS),
        Shot("pipe_oldroyd_b", 6, STRESS),
        Shot("open_channel", 3, STRESS),
        Shot("channel_re500", 10),
        Shot("creeping_flow", 1),
        Shot("channel_carreau", 5),
        Shot("channel_herschel_bulkley", 6),
        Shot("channel_saramito", 10),
        Shot("channel_fene_p", 10, STRESS),
        Shot("channel_giesekus", 10, STRESS),
        Shot("channel_ptt", 10, STRESS),
        Shot("channel_multimode", 10, STRESS),
    ],
}


def picture_of(shot: Shot) -> str:
    """Its path from this folder."""
    return f"images/gallery/{shot.name.replace('/', '_')}.png"


def draw(shot: Shot) -> None:
    """Run the scene up to the shot's time."""
    scene = gpusph.Scene.builtin(shot.name)
    simulation = gpusph.Simulation(scene.replace(spacing=shot.spacing or scene["spacing"]))
    simulation.advance_to(shot.time)
    simulation.frame().picture(shot.field, width=440).save(DOCS / picture_of(shot))


def cell(shot: Shot) -> str:
    """The picture, the scene's own first line, and the command."""
    path = f"scenes/{shot.name}.ron"
    about = (DOCS.parent / path).read_text().splitlines()[0].removeprefix("// ")
    flag = f" --spacing {shot.spacing}" if shot.spacing else ""
    return f"![{shot.name}]({picture_of(shot)})<br>{about}<br>`gpusph {path}{flag}`"


def main() -> None:
    """Draw the pictures, and write the page."""
    page = INTRODUCTION
    for title, shots in SECTIONS.items():
        page += f"\n## {title}\n\n{'| ' * COLUMNS}|\n{'| --- ' * COLUMNS}|\n"
        for first in range(0, len(shots), COLUMNS):
            page += f"| {' | '.join(map(cell, shots[first : first + COLUMNS]))} |\n"
        for shot in shots:
            if shot.name in (sys.argv[1:] or [shot.name]):
                print(shot.name, flush=True)
                draw(shot)
    (DOCS / "gallery.md").write_text(page)


if __name__ == "__main__":
    main()
