import pyvista  # type: ignore[import-not-found]

from . import SIDE, check_bytes


def draw() -> None:
    plotter = pyvista.Plotter(window_size=(SIDE, SIDE))
    plotter.set_background("blue")
    plotter.add_mesh(pyvista.Sphere(), color="red")
    picture = plotter.screenshot()
    check_bytes(plotter.render_window.ReportCapabilities(), picture.tobytes())
