"""For pvbatch: orbits millions of triangles, saves the first frame and prints the figures. cluster.py runs it."""

import json
import sys
from statistics import median
from time import perf_counter

from isosurfaces import show_isosurfaces  # type: ignore[import-not-found]
from paraview import simple  # type: ignore[import-not-found]

CELLS_ACROSS = 256
FRAMES = 12

surfaces, view = show_isosurfaces(CELLS_ACROSS)
simple.SaveScreenshot(sys.argv[1], view)

times = []
for _ in range(FRAMES):
    simple.GetActiveCamera().Azimuth(360 / FRAMES)
    start = perf_counter()
    # Reading the picture waits for it. A render alone may return before it is drawn.
    view.SMProxy.CaptureWindow(1).UnRegister(None)
    times.append(perf_counter() - start)

figures = {"frame_ms": median(times) * 1e3, "triangles": surfaces.GetDataInformation().GetNumberOfCells()}
print(simple.GetOpenGLInformation().GetRenderer(), json.dumps(figures), sep="\n")
