"""The field files of one point, and a slice through them."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PatchCollection
from matplotlib.colors import LinearSegmentedColormap, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkPolyData
from vtkmodules.vtkFiltersCore import vtkProbeFilter
from vtkmodules.vtkIOXML import vtkXMLPolyDataReader, vtkXMLRectilinearGridReader

from ioncloud.pictures.scene import SPHERE_COLOUR, Composition, compose
from ioncloud.pictures.style import fill_decades, typeset, with_unit
from ioncloud.pictures.units import display_unit
from ioncloud.results import Array, Results

SLICE_PIXELS = 400


@dataclass(frozen=True)
class Cloud:
    """A point's VTK data, and the choice of what to show of it."""

    grid: Any
    surface: Any
    view: Composition
    caption: str
    length_unit: tuple[str, float]  # its name, and its size in nm

    def colours(self) -> ScalarMappable:
        scale = LogNorm if self.view.logarithmic else Normalize
        return ScalarMappable(scale(self.view.low, self.view.high, clip=True),
                              LinearSegmentedColormap.from_list("cloud", self.view.colours()))

    def add_bar(self, figure: Figure, **options: Any) -> None:
        """With a line at each contour."""
        bar, view = figure.colorbar(self.colours(), label=self.view.label(), **options), self.view
        bar.add_lines(view.levels(), ["black"] * len(view.levels()), 1)
        if view.logarithmic:
            fill_decades(bar.ax.yaxis, view.low, view.high)

    def sample(self, positions: Array) -> Array:
        """The field at positions whose last index is the axis; NaN outside the region shown."""
        points, where, probe = vtkPoints(), vtkPolyData(), vtkProbeFilter()
        inside = np.clip(positions, self.view.lower, self.view.upper)
        points.SetData(numpy_to_vtk(inside.reshape(-1, 3), deep=True))
        where.SetPoints(points)
        probe.SetInputData(where)
        probe.SetSourceData(self.grid)
        probe.Update()
        values = vtk_to_numpy(probe.GetOutput().GetPointData().GetArray(self.view.field))
        return np.where(np.isclose(inside, positions).all(axis=-1),
                        values.reshape(positions.shape[:-1]), np.nan)


def _read(reader: Any, path: Path) -> Any:
    failures = []
    for source in (reader, reader.GetExecutive()):
        source.AddObserver("ErrorEvent", lambda *event: failures.append(event))
    reader.SetFileName(str(path))
    reader.Update()
    if failures or reader.GetOutput().GetNumberOfPoints() == 0:
        raise ValueError(f"{path} is missing or damaged. Run the job again to write it")
    return reader.GetOutput()


def length_text(length: float, unit: tuple[str, float]) -> str:
    """Of a length in nm."""
    return f"{length / unit[1]:g} {typeset(unit[0])}"


def _caption(results: Results, point: int) -> str:
    words = [f"point {point}"] * (len(results.converged) > 1)
    unit = display_unit(results, "nm")
    if np.isfinite(results.gap[point]):
        words.append(f"gap {length_text(results.gap[point], unit)}")
    elif np.isfinite(results.separation[point]):
        words.append(f"separation {length_text(results.separation[point], unit)}")
    if np.isfinite(results.volume_fraction[point]):
        words.append(f"volume fraction {results.volume_fraction[point]:g}")
    return ", ".join(words + ["NOT CONVERGED"] * (not results.converged[point]))


def read_cloud(directory: Path, results: Results, point: int | None, field: str | None) -> Cloud:
    """By default that of the first point which has one."""
    clouds = {p: path for p in range(len(results.converged))
              if (path := directory / f"fields/cloud_{p:04d}.vtr").is_file()}
    if not clouds:
        raise ValueError(f"{directory} has no fields. Add `fields` to the run file's `compute`, "
                         "and run it again")
    point = min(clouds) if point is None else point
    if point not in clouds:
        raise ValueError(f"point {point} has no fields. The first that has is {min(clouds)}, and "
                         f"the last is {max(clouds)}")
    grid = _read(vtkXMLRectilinearGridReader(), clouds[point])
    surface = _read(vtkXMLPolyDataReader(), directory / f"fields/spheres_{point:04d}.vtp")
    arrays = grid.GetPointData()
    names = [arrays.GetArrayName(i) for i in range(arrays.GetNumberOfArrays())]
    if field is not None and field not in names:
        raise ValueError(f"the cloud has no field '{field}'. Choose from: {', '.join(names)}")
    view = compose(grid, surface, field)
    arrays.SetActiveScalars(view.field)
    return Cloud(grid, surface, view, _caption(results, point), display_unit(results, "nm"))


def _direction_label(direction: Array) -> str:
    if direction.max() > 1 - 1e-9:
        return "xyz"[direction.argmax()]
    return f"along [{', '.join(f'{round(c, 2) + 0:g}' for c in direction)}]"


def _plane_label(normal: Array, height: float, unit: tuple[str, float]) -> str:
    axis = np.abs(normal).argmax()
    if abs(normal[axis]) < 1 - 1e-9:
        return "through the centres"
    return f"{'xyz'[axis]} = {length_text(round(height * normal[axis], 2) + 0, unit)}"


def draw_slice(axes: Axes, cloud: Cloud) -> None:
    """The field in the plane of the spheres, with contours where a render has isosurfaces."""
    view = cloud.view
    right, up, normal = view.axes
    ends = np.array([view.lower * view.axes, view.upper * view.axes])
    start, stop = ends.min(axis=0).sum(axis=1), ends.max(axis=0).sum(axis=1)
    u, v = (np.linspace(start[k], stop[k], SLICE_PIXELS) for k in range(2))
    height = view.origin @ normal
    values = cloud.sample(u[None, :, None] * right + v[:, None, None] * up + height * normal)
    colours, (unit, size) = cloud.colours(), cloud.length_unit
    u, v = u / size, v / size
    axes.imshow(values, colours.cmap, colours.norm, origin="lower",
                extent=(u[0], u[-1], v[0], v[-1]))
    if levels := [level for level in view.levels()
                  if np.nanmin(values) < level < np.nanmax(values)]:
        axes.contour(u, v, values, levels, colors="black", linewidths=0.5, linestyles="solid")
    discs = [Circle((x / size, y / size), np.sqrt(radius ** 2 - (z - height) ** 2) / size)
             for (x, y, z), radius in zip(view.centres @ view.axes.T, view.radii)
             if abs(z - height) < radius]
    axes.add_collection(PatchCollection(discs, facecolor=SPHERE_COLOUR, edgecolor="black",
                                        linewidth=0.5, zorder=3), autolim=False)
    axes.set(xlabel=with_unit(_direction_label(right), unit),
             ylabel=with_unit(_direction_label(up), unit))
    plane = _plane_label(normal, height, cloud.length_unit)
    axes.set_title(", ".join(filter(None, [cloud.caption, plane])), fontsize="medium")
    cloud.add_bar(axes.figure, cax=axes.inset_axes([1.03, 0, 0.04, 1]))
