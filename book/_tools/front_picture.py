"""Draw the README's picture, book/_static/front.png, with the model and drawings of the chapter on mechanisms."""

from contents import ROOT

import sysrel as sr
from sysrel import draw
from sysrel.draw._picture import styled
from sysrel.papers.frames import two_storey

if __name__ == "__main__":
    frame = two_storey()
    result = sr.combine_mechanisms(frame, window=(0.5, 1.2, 0.31), multipliers=[1])
    picture = draw.Picture("front", height=2.3, width=11)
    with styled():
        left, middle, right = picture.figure.subplots(
            1, 3, width_ratios=(3.6, 2.8, 4.6)
        )
        draw.structure(frame, labels="none", ax=left)
        draw.mechanism(result.mechanisms[0], ax=middle)
        draw.failure_tree(result, most=5, ax=right)
        picture.figure.savefig(ROOT / "book/_static/front.png", dpi=120)
