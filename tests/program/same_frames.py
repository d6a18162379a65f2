"""Check that VTK finds the same data in each run's folder as in the first, pieces or not."""

import sys
from pathlib import Path
from xml.etree import ElementTree

from vtkmodules.vtkIOXML import vtkXMLGenericDataObjectReader

Row = tuple[float, ...]


def cells(path: Path) -> list[list[Row]]:
    """Each cell's corners, with their places and all their arrays, in no file's own order."""
    reader = vtkXMLGenericDataObjectReader()
    reader.SetFileName(str(path))
    reader.Update()
    grid = reader.GetOutput()
    data = grid.GetPointData()
    arrays = [data.GetArray(index) for index in range(data.GetNumberOfArrays())]

    def row(point: int) -> Row:
        return (*grid.GetPoint(point), *(x for array in arrays for x in array.GetTuple(point)))

    def corners(cell: int) -> list[Row]:
        ids = grid.GetCell(cell).GetPointIds()
        return [row(ids.GetId(corner)) for corner in range(ids.GetNumberOfIds())]

    return sorted(corners(cell) for cell in range(grid.GetNumberOfCells()))


def listed(path: Path) -> list[tuple[str, list[list[Row]]]]:
    """The time and the cells of each file in a ParaView collection."""
    entries = ElementTree.parse(path).iter("DataSet")
    return [(one.attrib["timestep"], cells(path.parent / one.attrib["file"])) for one in entries]


def main() -> None:
    """Exit with a message at the first list that differs."""
    first, *others = map(Path, sys.argv[1:])
    for name in ["run.pvd", "walls.pvd", "surface.pvd"]:
        expected = listed(first / name)
        if not expected or not all(found for _, found in expected):
            sys.exit(f"{first / name} has an empty frame")
        for other in others:
            if listed(other / name) != expected:
                sys.exit(f"{other / name} differs")
    print("The lists agree.")


if __name__ == "__main__":
    main()
