import vtkmodules.vtkRenderingOpenGL2  # noqa: F401
from vtkmodules.vtkFiltersSources import vtkSphereSource
from vtkmodules.vtkRenderingCore import (
    vtkActor,
    vtkPolyDataMapper,
    vtkRenderer,
    vtkRenderWindow,
    vtkWindowToImageFilter,
)

from . import SIDE, check_bytes


def draw() -> None:
    sphere, mapper = vtkSphereSource(), vtkPolyDataMapper()
    mapper.SetInputConnection(sphere.GetOutputPort())
    actor = vtkActor(mapper=mapper)
    actor.property.color = (1, 0, 0)
    renderer, window = vtkRenderer(background=(0, 0, 1)), vtkRenderWindow(size=(SIDE, SIDE))
    renderer.AddActor(actor)
    window.AddRenderer(renderer)
    window.Render()
    grab = vtkWindowToImageFilter(input=window, read_front_buffer=False)
    grab.Update()
    check_bytes(window.ReportCapabilities(), bytes(grab.GetOutput().GetPointData().GetScalars()))
