"""Usage: write_vtk.py DIR. Saves one set of particles in every way that VTK's own writers offer.

Each file is a scene's fill, and must give the same particles as DIR/expected.csv.
"""

import itertools
import sys
from pathlib import Path
from typing import Any

from vtkmodules import vtkCommonCore as core
from vtkmodules import vtkCommonDataModel as model
from vtkmodules import vtkIOLegacy as legacy
from vtkmodules import vtkIOParallelXML as parallel
from vtkmodules import vtkIOXML as xml

# Every value is exact in single precision, and in the six digits of a legacy text file.
POINTS = [(x / 16, y / 16, z / 16) for z, y, x in itertools.product(range(4), repeat=3)]
FIELDS: dict[str, list[tuple[float, ...]]] = {
    "velocity": [(y, -2 * x, z + 1) for x, y, z in POINTS],
    "pressure": [(index - 20,) for index in range(len(POINTS))],
    "polymer_stress": [(5 + x, y, z, 2, -1, 0.5) for x, y, z in POINTS],
}


def array(kind: Any, name: str, rows: list[tuple[float, ...]]) -> Any:
    result = kind()
    result.SetName(name)
    result.SetNumberOfComponents(len(rows[0]))
    for row in rows:
        result.InsertNextTuple(row)
    return result


def add_clutter(data: Any) -> None:
    """Arrays of every kind that a reader must find its way past."""
    count = len(POINTS)
    labels = core.vtkStringArray()
    labels.SetName("free text")
    for index in range(count):
        labels.InsertNextValue("a b\n" * index)
    data.GetPointData().AddArray(labels)
    for kind in (
        "Bit",
        "Char",
        "SignedChar",
        "UnsignedShort",
        "Long",
        "UnsignedLongLong",
        "IdType",
    ):
        data.GetPointData().AddArray(array(getattr(core, f"vtk{kind}Array"), kind, [(1,)] * count))
    data.GetPointData().SetScalars(
        array(core.vtkUnsignedCharArray, "colour", [(9, 10, 32)] * count)
    )
    data.GetPointData().SetNormals(array(core.vtkFloatArray, "Normals", [(0, 0, 1)] * count))
    data.GetPointData().SetTCoords(array(core.vtkFloatArray, "uv", [(0, 1)] * count))
    data.GetPointData().SetGlobalIds(array(core.vtkIdTypeArray, "ids", [(7,)] * count))
    data.GetFieldData().AddArray(array(core.vtkDoubleArray, "TimeValue", [(0.5,)]))


def data_set(is_poly: bool, layout: str) -> Any:
    real = core.vtkFloatArray if layout == "cluttered" else core.vtkDoubleArray
    data = model.vtkPolyData() if is_poly else model.vtkUnstructuredGrid()
    data.SetPoints(core.vtkPoints())
    data.GetPoints().SetData(array(real, "Points", list(POINTS)))
    data.Allocate(len(POINTS))
    # The cells run backwards, so that their values must be matched to their points.
    for index in reversed(range(0 if layout == "bare" else len(POINTS))):
        data.InsertNextCell(model.VTK_VERTEX, 1, [index])
    if layout == "cluttered":
        add_clutter(data)
    for name, rows in FIELDS.items():
        on_cells = layout == "cells"
        values = array(
            core.vtkShortArray if name == "pressure" else real, name, rows[:: -1 if on_cells else 1]
        )
        holder = data.GetCellData() if on_cells else data.GetPointData()
        holder.AddArray(values)
        if layout == "cluttered":
            # Each of these leaves a note after the array.
            values.GetRange(-1)
            values.SetComponentName(len(rows[0]) - 1, "last")
            holder.SetActiveVectors("velocity")
            holder.SetActiveTensors("polymer_stress")
    return data


def save(writer: Any, data: Any, path: Path, *settings: str) -> None:
    for setting in settings:
        getattr(writer, setting)()
    writer.SetInputData(data)
    writer.SetFileName(str(path))
    if not writer.Write():
        sys.exit(f"cannot write {path}")


def save_every_way(folder: Path, is_poly: bool, layout: str) -> None:
    data, suffix = data_set(is_poly, layout), "vtp" if is_poly else "vtu"
    new_xml = xml.vtkXMLPolyDataWriter if is_poly else xml.vtkXMLUnstructuredGridWriter
    new_legacy = legacy.vtkPolyDataWriter if is_poly else legacy.vtkUnstructuredGridWriter
    save(new_xml(), data, folder / f"{layout}_ascii.{suffix}", "SetDataModeToAscii")
    modes = {
        "inline": "SetDataModeToBinary",
        "base64": "EncodeAppendedDataOn",
        "raw": "EncodeAppendedDataOff",
    }
    # Blocks of 256 bytes are filled exactly, those of 200 are not, and one of 32768 holds all.
    packings = [("None", 32768), *itertools.product(("ZLib", "LZ4", "LZMA"), (200, 256, 32768))]
    for mode, (packer, block), bits, order in itertools.product(
        modes, packings, (32, 64), ("Little", "Big")
    ):
        writer = new_xml()
        writer.SetBlockSize(block)
        writer.SetCompressionLevel(1)
        settings = [
            f"SetCompressorTypeTo{packer}",
            f"SetHeaderTypeToUInt{bits}",
            f"SetIdTypeToInt{bits}",
        ]
        path = folder / f"{layout}_{mode}_{packer}_{block}_{bits}_{order}.{suffix}"
        save(writer, data, path, modes[mode], f"SetByteOrderTo{order}Endian", *settings)
    for form, version in itertools.product(("ASCII", "Binary"), (42, 51)):
        legacy_writer = new_legacy()
        legacy_writer.SetFileVersion(version)
        path = folder / f"{layout}_{suffix}_{form}_{version}.vtk"
        save(legacy_writer, data, path, f"SetFileTypeTo{form}")


def main(folder: Path) -> None:
    for is_poly, layout in itertools.product((False, True), ("bare", "cluttered", "cells")):
        save_every_way(folder, is_poly, layout)
    save(parallel.vtkXMLPUnstructuredGridWriter(), data_set(False, "cells"), folder / "pieces.pvtu")
    blocks = model.vtkMultiBlockDataSet()
    blocks.SetBlock(0, data_set(True, "bare"))
    save(xml.vtkXMLMultiBlockDataWriter(), blocks, folder / "blocks.vtm")
    header = "x,y,z,vx,vy,vz,p," + ",".join(f"polymer_stress:{index}" for index in range(6))
    particles = zip(POINTS, *FIELDS.values(), strict=True)
    rows = [",".join(map(str, itertools.chain(*parts))) for parts in particles]
    (folder / "expected.csv").write_text("\n".join([header, *rows]))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
