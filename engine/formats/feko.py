"""The array layout XML that FEKO imports, with the array along x."""

from xml.etree import ElementTree

from engine.formats.contents import Contents, decimal, phases_deg

_ROOT = {
    "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance",
    "xmlns:xsd": "http://www.w3.org/2001/XMLSchema",
    "xmlns": "http://www.antennamagus.com/schemas/ArrayDistributionMatrix.xsd",
    "Version": "2.0.0.0",
    "FrequencyUnit": "Hz",
    "CoordinateUnit": "Meters",
}
_ATTRIBUTES = ("Name", "X", "Y", "Z", "Magnitude", "Phase", "PhiRotation", "ThetaRotation", "GammaRotation")


def write(contents: Contents) -> bytes:
    (places, frequency), weights = contents.metres(), contents.weights
    root = ElementTree.Element("ArrayDistributionMatrix", _ROOT | {"DesignFrequency": decimal(frequency)})
    elements = ElementTree.SubElement(root, "Elements")
    for number, (x, weight, phase) in enumerate(zip(places, weights, phases_deg(weights), strict=True), 1):
        values = map(decimal, (number, x, 0, 0, abs(weight), phase, 0, 0, 0))
        ElementTree.SubElement(elements, "Element", dict(zip(_ATTRIBUTES, values, strict=True)))
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="utf-8", xml_declaration=True) + b"\n"
