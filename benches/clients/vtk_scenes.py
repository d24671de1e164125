"""VTK: four views of its wavelet test data, with a camera that circles it."""

from functools import partial
from typing import Any

# These two register the OpenGL classes behind the abstract ones.
import vtkmodules.vtkRenderingOpenGL2
import vtkmodules.vtkRenderingVolumeOpenGL2  # noqa: F401
from vtkmodules.vtkCommonCore import vtkUnsignedCharArray
from vtkmodules.vtkCommonDataModel import vtkImageData, vtkPiecewiseFunction
from vtkmodules.vtkFiltersCore import vtkFlyingEdges3D
from vtkmodules.vtkFiltersGeometry import vtkImageDataGeometryFilter
from vtkmodules.vtkFiltersSources import vtkSphereSource
from vtkmodules.vtkImagingCore import vtkRTAnalyticSource
from vtkmodules.vtkRenderingCore import (
    vtkActor,
    vtkColorTransferFunction,
    vtkGlyph3DMapper,
    vtkMapper,
    vtkPointGaussianMapper,
    vtkPolyDataMapper,
    vtkProp,
    vtkRenderer,
    vtkRenderWindow,
    vtkVolume,
)
from vtkmodules.vtkRenderingVolume import vtkGPUVolumeRayCastMapper

from . import HEIGHT, WIDTH, DrawFrame, LoadScene, OpenContext, Picture


def circle_around(*props: vtkProp, samples: int = 0, depth_peeling: bool = False) -> DrawFrame:
    renderer = vtkRenderer()
    renderer.SetBackground(0.15, 0.15, 0.2)
    renderer.SetUseDepthPeeling(depth_peeling)
    for prop in props:
        renderer.AddViewProp(prop)

    window = vtkRenderWindow()
    window.OffScreenRenderingOn()
    window.SetSize(WIDTH, HEIGHT)
    window.SetMultiSamples(samples)
    window.AddRenderer(renderer)

    renderer.ResetCamera()
    camera = renderer.GetActiveCamera()
    camera.Elevation(25)
    camera.Zoom(1.5)
    pixels: Any = vtkUnsignedCharArray()  # Its stub does not say that it is a buffer.

    def draw_frame(_: int) -> Picture:
        camera.Azimuth(3)
        renderer.ResetCameraClippingRange()
        window.Render()
        window.GetPixelData(0, 0, WIDTH - 1, HEIGHT - 1, True, pixels, False)
        return Picture(memoryview(pixels))

    return draw_frame


def wavelet(radius: int) -> vtkImageData:
    """A cube of floats with 2 * radius + 1 on a side."""
    source = vtkRTAnalyticSource()
    source.SetWholeExtent(-radius, radius, -radius, radius, -radius, radius)
    source.Update()
    cube: vtkImageData = source.GetOutput()
    return cube


def colored_by_value(mapper: vtkMapper, low: float, high: float) -> vtkActor:
    mapper.SetScalarRange(low, high)
    actor = vtkActor()
    actor.SetMapper(mapper)
    return actor


def isosurfaces(radius: int, levels: int) -> vtkActor:
    low, high = 130, 220
    extractor = vtkFlyingEdges3D()
    extractor.SetInputData(wavelet(radius))
    extractor.GenerateValues(levels, low, high)
    extractor.Update()
    mapper = vtkPolyDataMapper()
    mapper.SetInputData(extractor.GetOutput())
    actor = colored_by_value(mapper, low, high)
    material = actor.GetProperty()
    material.SetSpecular(0.3)
    material.SetSpecularPower(20)
    return actor


def contours() -> OpenContext:
    """Many small triangles, with four samples."""
    return partial(circle_around, isosurfaces(radius=70, levels=4), samples=4)


def peeling() -> OpenContext:
    """Translucent surfaces, put in order by depth peeling."""
    shells = isosurfaces(radius=20, levels=2)
    shells.GetProperty().SetOpacity(0.5)
    return partial(circle_around, shells, depth_peeling=True)


def volume() -> OpenContext:
    """Shaded rays through a 3D texture."""
    colors, opacities = vtkColorTransferFunction(), vtkPiecewiseFunction()
    colors.AddRGBSegment(100, 0.1, 0.7, 0.8, 270, 1, 0.5, 0.1)
    for value, opacity in {100: 0, 180: 0.04, 270: 0.5}.items():
        opacities.AddPoint(value, opacity)

    caster = vtkGPUVolumeRayCastMapper()
    caster.SetInputData(wavelet(32))
    caster.AutoAdjustSampleDistancesOff()  # Or the slower renderer would be given less to do.
    cloud = vtkVolume()
    cloud.SetMapper(caster)
    material = cloud.GetProperty()
    material.SetColor(colors)
    material.SetScalarOpacity(opacities)
    material.SetInterpolationTypeToLinear()
    material.ShadeOn()
    return partial(circle_around, cloud)


def glyphs() -> OpenContext:
    """3,375 instances of a sphere, among points that a geometry shader turns into splats."""
    ball = vtkSphereSource()
    balls = vtkGlyph3DMapper()
    balls.SetSourceConnection(ball.GetOutputPort())
    balls.SetInputData(wavelet(7))
    balls.ScalingOff()

    lattice = vtkImageDataGeometryFilter()
    lattice.SetInputData(wavelet(16))
    lattice.SetExtent(0, 32, 0, 32, 0, 32)
    lattice.Update()
    splats = vtkPointGaussianMapper()
    splats.SetInputData(lattice.GetOutput())
    splats.SetScaleFactor(0.07)
    splats.EmissiveOff()
    return partial(circle_around, colored_by_value(balls, 60, 260), colored_by_value(splats, 60, 260))


SCENES: dict[str, LoadScene] = {scene.__name__: scene for scene in (contours, peeling, volume, glyphs)}
