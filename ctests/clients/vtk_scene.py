"""VTK: a translucent sphere before a cube, through the window class named on the command line."""

import os
import sys

os.environ["VTK_DEFAULT_OPENGL_WINDOW"] = sys.argv[1]

import vtkmodules.vtkRenderingOpenGL2  # noqa: F401
from vtkmodules.vtkCommonExecutionModel import vtkAlgorithm
from vtkmodules.vtkFiltersSources import vtkCubeSource, vtkSphereSource
from vtkmodules.vtkRenderingCore import (
    vtkActor,
    vtkPolyDataMapper,
    vtkRenderer,
    vtkRenderWindow,
    vtkWindowToImageFilter,
)

SIDE = 100


def actor(source: vtkAlgorithm, color: tuple[float, float, float], opacity: float, z: float) -> vtkActor:
    mapper, made = vtkPolyDataMapper(), vtkActor()
    mapper.SetInputConnection(source.GetOutputPort())
    made.SetMapper(mapper)
    made.SetPosition(0, 0, z)
    made.GetProperty().SetColor(*color)
    made.GetProperty().SetOpacity(opacity)
    made.GetProperty().BackfaceCullingOn()
    return made


cube, sphere = vtkCubeSource(), vtkSphereSource()
sphere.SetRadius(0.25)
sphere.SetThetaResolution(64)
sphere.SetPhiResolution(64)
renderer, window, grab = vtkRenderer(), vtkRenderWindow(), vtkWindowToImageFilter()
renderer.AddActor(actor(cube, (1, 0, 0), 1, 0))
renderer.AddActor(actor(sphere, (0, 1, 0), 0.5, 1))
renderer.SetBackground(0, 0, 1)
camera = renderer.GetActiveCamera()
camera.ParallelProjectionOn()
camera.SetPosition(0, 0, 5)
camera.SetParallelScale(1)
renderer.ResetCameraClippingRange()
window.AddRenderer(renderer)
window.SetSize(SIDE, SIDE)
window.Render()
assert window.GetClassName() == sys.argv[1] and "Frisket" in window.ReportCapabilities()

grab.SetInput(window)
grab.ReadFrontBufferOff()
grab.Update()
for x, expected in [(5, (0, 0, 255)), (30, (255, 0, 0)), (50, (128, 128, 0))]:
    found = [grab.GetOutput().GetScalarComponentAsDouble(x, SIDE // 2, 0, channel) for channel in range(3)]
    assert all(abs(got - wanted) <= 2 for got, wanted in zip(found, expected)), (x, found)
