import itertools

import numpy as np
import pytest
from contents import chapters

from sysrel.teaching._gallery import explorers
from sysrel.teaching.chapters import CHAPTERS

MAKERS = explorers()


def test_the_gallery_has_every_explorer_of_every_chapter_in_order():
    assert list(CHAPTERS) == [path.stem for path in chapters()]
    for number, path in enumerate(chapters(), 1):
        assert path.read_text().count("_explorer()") == sum(title.startswith(f"{number}. ") for title in MAKERS)


@pytest.mark.parametrize("make", MAKERS.values(), ids=lambda make: f"{make.__module__.split('.')[-1]}.{make.__name__}")
def test_an_explorer_draws_at_each_extreme_of_its_controls(make):
    explorer = make()
    corners = itertools.product(*((0, len(slider.values) - 1) for slider in explorer._sliders.values()))
    frames = [explorer._frame(corner) for corner in corners]
    for picture, readout in frames:
        assert np.asarray(picture).std() > 5 and readout and "nan" not in readout.lower().split()
    assert len({picture.tobytes() for picture, _ in frames}) > 1
