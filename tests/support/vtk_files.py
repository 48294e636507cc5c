"""Reads the field files with VTK itself."""

from xml.etree import ElementTree

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLGenericDataObjectReader


def read(path):
    reader = vtkXMLGenericDataObjectReader()
    reader.SetFileName(str(path))
    reader.Update()
    assert reader.GetOutput().GetNumberOfPoints() > 0
    return reader.GetOutput()


def arrays(data):
    points = data.GetPointData()
    return {points.GetArrayName(i): vtk_to_numpy(points.GetArray(i)).astype(float)
            for i in range(points.GetNumberOfArrays())}


def collection(path):
    """The files of a .pvd, by time."""
    return {float(entry.get("timestep")): path.parent / entry.get("file")
            for entry in ElementTree.parse(path).iter("DataSet")}


class Cloud:
    """A rectilinear grid, with its arrays indexed by x, y and z."""

    def __init__(self, path):
        data = read(path)
        self.axes = [vtk_to_numpy(axis) for axis in
                     (data.GetXCoordinates(), data.GetYCoordinates(), data.GetZCoordinates())]
        self.fields = {name: values.reshape(data.GetDimensions(), order="F")
                       for name, values in arrays(data).items()}

    def distances(self, centre):
        return np.sqrt(sum((x - c) ** 2 for x, c in zip(np.ix_(*self.axes), centre)))

    def integral(self, values):
        for axis in self.axes:
            values = np.trapz(np.asarray(values, float), axis, axis=0)
        return values
