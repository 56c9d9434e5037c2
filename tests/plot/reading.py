"""Reads back what a plot shows."""

import io
import itertools
import xml.etree.ElementTree as ET

import matplotlib
import numpy as np


def labels(ax):
    return {text.get_text(): text for text in ax.texts}


def legend_of(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def drawn(ax, gid):
    (artist,) = (child for child in ax.get_children() if child.get_gid() == gid)
    return artist


def places(ax, kind):
    """Where the nodes of a type are."""
    return np.vstack([line.get_xydata() for line in ax.lines if line.get_gid() == kind])


def label_faults(ax):
    """Pairs of labels that overlap as rendered, and labels that are cut off."""
    ax.figure.draw_without_rendering()
    boxes = [(text.get_text(), text.get_window_extent()) for text in ax.texts]
    cut = [name for name, box in boxes if not (ax.bbox.contains(*box.min) and ax.bbox.contains(*box.max))]
    return cut + [(a, b) for (a, one), (b, other) in itertools.combinations(boxes, 2) if one.overlaps(other)]


def written_texts(ax):
    """The strings in the saved picture. A formula would be there as single letters."""
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        ax.figure.savefig(picture := io.BytesIO(), format="svg")
    return {element.text for element in ET.fromstring(picture.getvalue()).iter("{http://www.w3.org/2000/svg}text")}


def legend_is_whole(ax):
    ax.figure.draw_without_rendering()
    box = ax.get_legend().get_window_extent()
    return ax.figure.bbox.contains(*box.min) and ax.figure.bbox.contains(*box.max)
