"""ParaView: each rank makes and draws its own part of some isosurfaces, and the first saves the whole picture.

xvfb-run -a -s -noreset mpirun -np 2 frisket pvbatch examples/isosurfaces.py isosurfaces.png
"""

import sys
from typing import Any

from paraview import simple  # type: ignore[import-not-found]


def show_isosurfaces(cells_across: int) -> tuple[Any, Any]:
    """Returns the surfaces and the view that shows them."""
    field = simple.Wavelet(WholeExtent=[-cells_across // 2, cells_across // 2] * 3)
    surfaces = simple.Contour(field, ContourBy="RTData", Isosurfaces=[110, 140, 170, 200, 230], ComputeScalars=True)

    view = simple.CreateRenderView(ViewSize=[1280, 720], OrientationAxesVisibility=False)
    shown = simple.Show(surfaces, view)
    # By default each rank rescales its points to its own bounds, which rounds them differently.
    shown.CoordinateShiftScaleMethod = "Disable"
    simple.ColorBy(shown, ("POINTS", "RTData"))
    shown.RescaleTransferFunctionToDataRange()
    view.CameraPosition = [1.0, 0.7, 1.6]
    simple.ResetCamera(view)
    simple.GetActiveCamera().Zoom(1.15)
    return surfaces, view


def main() -> None:
    surfaces, view = show_isosurfaces(cells_across=64)
    simple.SaveScreenshot(sys.argv[1], view)
    print(simple.GetOpenGLInformation().GetRenderer())
    for rank in range(simple.servermanager.ActiveConnection.GetNumberOfDataPartitions()):
        print(f"rank {rank}: {surfaces.GetRankDataInformation(rank).GetNumberOfCells()} triangles")


if __name__ == "__main__":
    main()
